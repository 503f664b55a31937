//! The exports by which a module is a model.

use model::limits::MAX_NODES;

use crate::fault::{Fault, Outcome, ScriptError, fail};
use crate::module::Module;
use crate::network::Link;
use crate::value::{Value, tag};

pub struct Interface {
    pub start: Value,
    pub handle: Option<Value>,
    pub results: Option<Value>,
    pub lps: Option<u32>,
    pub lookahead: f64,
    pub end_time: Option<f64>,
}

impl Module {
    pub(crate) fn interface(&self) -> Result<Interface, ScriptError> {
        if self.is_rule() {
            let message = format_args!(
                "this is a throttling rule and no model; give it as the protocol, with \
                 `--set protocol=script --set protocol.file=…`"
            );
            return Err(self.locate(Fault::new(message), "delay"));
        }
        let count = |lps: f64| lps.fract() == 0.0 && (1.0..=MAX_NODES as f64).contains(&lps);
        let lps = self.number("lps", &format!("a whole number from 1 to {MAX_NODES}"), count)?;
        let least =
            self.number("lookahead", "a number from 0", |it| it >= 0.0 && it.is_finite())?;
        let start = self.required("a model", "start", "start(lp)")?;
        self.check_names()?;
        Ok(Interface {
            start,
            handle: self.function("handle")?,
            results: self.function("results")?,
            lps: lps.map(|lps| lps as u32),
            lookahead: least.unwrap_or(0.0),
            end_time: self.number("endTime", "a number above 0", |time| time > 0.0)?,
        })
    }

    fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(Value) -> Outcome<T>,
    ) -> Result<Option<T>, ScriptError> {
        self.export(name).map(read).transpose().map_err(|fault| self.locate(fault, name))
    }

    fn number(
        &self,
        name: &str,
        wanted: &str,
        fits: impl FnOnce(f64) -> bool,
    ) -> Result<Option<f64>, ScriptError> {
        self.read(name, |value| match fits(value.float()) {
            true => Ok(value.float()),
            false => fail!("`{name}` must be {wanted}, and is {}", value.shown()),
        })
    }

    pub(crate) fn function(&self, name: &str) -> Result<Option<Value>, ScriptError> {
        self.read(name, |value| match value.is_function() {
            true => Ok(value),
            false => fail!("`{name}` must be a function, and is {}", value.noun()),
        })
    }

    pub(crate) fn required(
        &self,
        owner: &str,
        name: &str,
        signature: &str,
    ) -> Result<Value, ScriptError> {
        self.function(name)?.ok_or_else(|| {
            let unexported = self.program.unexported.iter().find(|it| it.name == name);
            let fault = Fault::new(format_args!("{owner} needs `export function {signature}`"));
            match unexported {
                Some(declared) => fault.at(declared.span).locate(&self.program.source),
                None => fault.locate(&self.program.source),
            }
        })
    }

    /// The export `links`, among so many LPs.
    pub(crate) fn links(&self, lps: u32, lookahead: f64) -> Result<Option<Vec<Link>>, ScriptError> {
        let heap = self.heap();
        let link = |(index, &link): (usize, &u64)| {
            let link = Value(link);
            if link.tag() != tag::ARRAY || !(2..=3).contains(&heap.length(link)) {
                fail!("`links[{index}]` must be `[from, to]` or `[from, to, lookahead]`");
            }
            let end = |at| match heap.item(link, at).index() {
                Some(lp) if lp < lps as usize => Ok(lp as u32),
                _ => {
                    let (given, last) = (heap.item(link, at).shown(), lps - 1);
                    fail!("`links[{index}]` names {given}, and the LPs are 0 to {last}")
                }
            };
            let least = match heap.item(link, 2).or_undefined() {
                Value::UNDEFINED => lookahead,
                given if given.float() >= 0.0 && given.float().is_finite() => given.float(),
                given => fail!("the lookahead of `links[{index}]` cannot be {}", given.shown()),
            };
            Ok((end(0)?, end(1)?, least))
        };
        self.read("links", |links| match links.tag() {
            tag::ARRAY => heap.items(links).iter().enumerate().map(link).collect(),
            _ => fail!("`links` must be an array of `[from, to, lookahead]`"),
        })
    }

    /// Whether the script leaves the number of its LPs to a topology.
    pub fn needs_topology(&self) -> bool {
        self.export("lps").is_none()
    }
}
