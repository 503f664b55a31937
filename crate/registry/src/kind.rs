//! Kinds of model and their parameters, without their types.

use formats::Topology;
use model::Result;
use serde_json::Value;

use crate::{Built, ModelKind};

/// An entry of the registry of models.
pub type Kind = model::Kind<Box<dyn Parameters>>;

pub fn kind_of<K: ModelKind>() -> Kind {
    Kind::new::<K>(K::NAME, |fields| Ok(Box::new(serde_json::from_value::<K>(fields)?)))
}

/// The parameters of any [`ModelKind`].
pub trait Parameters: Send + Sync {
    fn kind(&self) -> &'static str;
    fn fields(&self) -> serde_json::Result<Value>;
    /// Gives the model, and the parameters with all their defaults filled in.
    fn built(&self) -> Result<(Built, Box<dyn Parameters>)>;
    fn graph(&self) -> Option<&Topology>;
}

impl<K: ModelKind> Parameters for K {
    fn kind(&self) -> &'static str {
        K::NAME
    }

    fn fields(&self) -> serde_json::Result<Value> {
        serde_json::to_value(self)
    }

    fn built(&self) -> Result<(Built, Box<dyn Parameters>)> {
        let mut filled = self.clone();
        Ok((filled.build()?, Box::new(filled)))
    }

    fn graph(&self) -> Option<&Topology> {
        self.topology()
    }
}
