//! Names of the top level that were meant for the simulator, and do not reach it.

use crate::fault::{Fault, ScriptError, suggestion};
use crate::module::Module;
use crate::program::Export;

const EXPORTS: [&str; 8] =
    ["start", "handle", "parameters", "lps", "links", "lookahead", "endTime", "results"];
/// If the script has one of these to itself, the run does not follow it.
const DECISIVE: [&str; 2] = ["lps", "endTime"];

/// Whether they differ only in letter case and underscores.
fn is_respelt(name: &str, export: &str) -> bool {
    name.replace('_', "").eq_ignore_ascii_case(export)
}

impl Module {
    fn absent_exports(&self) -> impl Iterator<Item = &'static str> {
        EXPORTS.into_iter().filter(|name| self.program.export(name).is_none())
    }

    fn unknown_exports(&self) -> impl Iterator<Item = &Export> {
        let is_known =
            |name: &str| EXPORTS.contains(&name) || name == "tables" && !self.tables.is_empty();
        self.program.exports.iter().filter(move |it| !is_known(&it.name))
    }

    /// Refuses a name that stands where an export was meant.
    pub(crate) fn check_names(&self) -> Result<(), ScriptError> {
        for meant in self.absent_exports() {
            // One letter tells short names apart.
            let is_near = |name: &str| meant.len() > 3 && !suggestion(name, [meant]).is_empty();
            let misspelt =
                self.unknown_exports().find(|it| is_respelt(&it.name, meant) || is_near(&it.name));
            let unexported = self.program.unexported.iter().find(|it| match it.is_read {
                true => it.name == meant && DECISIVE.contains(&meant),
                false => is_respelt(&it.name, meant),
            });
            let (Export { name, span, .. }, mistake) = match (misspelt, unexported) {
                (Some(export), _) => (export, "means nothing to the simulator"),
                (_, Some(declared)) => (declared, "is not exported, so the simulator ignores it"),
                _ => continue,
            };
            let message = format_args!(
                "`{name}` {mistake}; export `{meant}`, or give it another name if that is not meant"
            );
            return Err(Fault::new(message).at(*span).locate(&self.program.source));
        }
        Ok(())
    }

    /// Names what the simulator ignores, though the script does what it says without that.
    pub fn notes(&self) -> Vec<String> {
        let unknown = self.unknown_exports().map(|Export { name, .. }| {
            format!("The script exports `{name}`, which means nothing to the simulator.")
        });
        let is_declared = |name: &&str| self.program.unexported.iter().any(|it| it.name == *name);
        let hidden = self.absent_exports().filter(is_declared).map(|name| {
            format!("The script's `{name}` is not exported, so the simulator ignores it.")
        });
        unknown.chain(hidden).chain(self.table_notes.clone()).collect()
    }
}
