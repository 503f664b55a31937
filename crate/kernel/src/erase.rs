//! Hides a model's types behind [`AnyModel`].

use std::any::Any;
use std::sync::Arc;

use model::{Conditions, IS_COMPACT, Links, Lp, Model, Portable};

use super::any_model::{AnyModel, AnyShard, Codec};
use super::codec::ModelCodec;
use super::equality::Equality;
use super::shard::Shard;

pub fn erase(model: impl Model) -> Arc<dyn AnyModel> {
    Arc::new(Erased(Arc::new(model), Equality::NONE, None))
}

pub fn erase_comparable(
    model: impl Model<State: PartialEq, Event: PartialEq>,
) -> Arc<dyn AnyModel> {
    Arc::new(Erased(Arc::new(model), Equality::offered(), None))
}

pub fn erase_portable(
    model: impl Model<State: Portable + PartialEq, Event: Portable + PartialEq>,
) -> Arc<dyn AnyModel> {
    // A browser has neither files nor ranks, and would only download more.
    if cfg!(target_family = "wasm") {
        return erase_comparable(model);
    }
    let model = Arc::new(model);
    Arc::new(Erased(model.clone(), Equality::offered(), Some(Arc::new(ModelCodec(model)))))
}

struct Erased<M: Model>(Arc<M>, Equality<M>, Option<Arc<dyn Codec>>);

impl<M: Model> AnyModel for Erased<M> {
    fn lps(&self) -> usize {
        self.0.lps()
    }

    fn links(&self) -> Links {
        self.0.links()
    }

    fn name(&self, lp: Lp) -> String {
        self.0.name(lp)
    }

    fn saves_incrementally(&self) -> bool {
        self.0.saves_incrementally()
    }

    fn codec(&self) -> Option<Arc<dyn Codec>> {
        self.2.clone()
    }

    fn shard(&self, conditions: Conditions) -> Box<dyn AnyShard> {
        Box::new(Shard::new(self.0.clone(), self.1, conditions))
    }

    fn adopt(&self, shard: &dyn AnyShard) -> Option<Box<dyn AnyShard>> {
        let shard: &Shard<M> = (shard as &dyn Any).downcast_ref().filter(|_| !IS_COMPACT)?;
        Some(Box::new(shard.copy_for(self.0.clone())))
    }

    fn reads_final_states(&self) -> bool {
        self.0.reads_final_states()
    }

    fn layout(&self) -> Vec<u64> {
        self.0.layout()
    }
}
