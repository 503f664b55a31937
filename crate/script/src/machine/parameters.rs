//! Puts a scenario's values in the place of a script's defaults.

use serde_json::Value as Json;

use super::{Machine, Phase};
use crate::fault::{Outcome, fail};
use crate::parameters::Parameter;
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    /// Notes the defaults, and puts the scenario's values in their place where they fit.
    pub(crate) fn set_parameters(&mut self, object: Value) -> Outcome<()> {
        let Self { heap, program, phase: Phase::Loading(loading), .. } = self else {
            return Ok(());
        };
        if object.tag() != tag::OBJECT {
            fail!("they must be an object, such as `{{ rate: 2 }}`, and are {}", object.noun());
        }
        for (key, value) in heap.fields(object) {
            let name = heap.to_text(key)?;
            if !value.is_primitive() || value.is_nullish() {
                fail!(
                    "`{name}` is {}, and a parameter is a number, a boolean or a string; make it a \
                     constant of its own",
                    value.noun()
                );
            }
            let help = program.help.iter().find(|(other, _)| *other == name);
            let help = help.map(|(_, help)| help.clone()).unwrap_or_default();
            let is_infinite = value.number().is_some_and(f64::is_infinite);
            let default = if is_infinite { Json::Null } else { heap.to_json(value, 0)? };
            let parameter = Parameter { name, default, help };
            let given = loading.given.get(&parameter.name);
            let value = match given.and_then(|given| parameter.accept(given).ok()) {
                Some(Json::Number(number)) => number.as_f64().map_or(value, Value::from),
                Some(Json::Bool(truth)) => truth.into(),
                Some(Json::String(text)) if value.is_string() => heap.string_from(&text)?,
                Some(Json::String(infinity)) => infinity.parse::<f64>().map_or(value, Value::from),
                _ => value,
            };
            // They are in place before `Object.freeze` could hold them.
            let sealed = heap.sealed.take();
            heap.set(object, key, value)?;
            heap.sealed = sealed;
            loading.parameters.push(parameter);
        }
        Ok(())
    }
}
