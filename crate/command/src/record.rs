//! `elastic run --record`: a run's committed events, as the table of a trace.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use engine::internal::{Executed, walk};
use scenario::Scenario;
use table::csv;

use crate::failure::Failure;
use crate::{interrupt, output};

fn cell(text: &str) -> String {
    csv::field(&text.into())
}

/// Every run commits the same events, so these come from one of its own, in order.
pub fn record(scenario: &Scenario, path: &Path) -> Result<(), Failure> {
    let built = scenario.build()?.0;
    let names: Vec<_> = built.distinct_names().iter().map(|name| cell(name)).collect();
    let (mut kinds, mut failure) = (std::collections::HashMap::new(), None);
    let written = output::write_with(path, |file| {
        let mut outcome = writeln!(file, "id,cause,entity,time,cost,kind");
        let mut visit = |event: Executed| {
            let kind = kinds.entry(event.name).or_insert_with(|| cell(event.name));
            outcome = write_row(file, &event, &names[event.lp as usize], kind);
            match outcome.is_err() || interrupt::requested() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        let walked = walk(&*built.model, &scenario.fields.settings(&built), 0.0, &mut visit);
        outcome?;
        failure = match walked {
            Ok((_, true)) => return Ok(()),
            Ok((_, false)) => Some(Failure::Interrupted),
            Err(error) => Some(error.into()),
        };
        Err(io::ErrorKind::Interrupted.into())
    });
    failure.map_or(written, Err)
}

/// The cost is the work that the model declared, if it declared any.
fn write_row(file: &mut dyn Write, event: &Executed, entity: &str, kind: &str) -> io::Result<()> {
    write!(file, "{},", event.number)?;
    if event.cause > 0 {
        write!(file, "{}", event.cause)?;
    }
    write!(file, ",{entity},{:?},", event.key.time())?;
    if event.seconds > 0.0 {
        write!(file, "{:e}", event.seconds as f32)?;
    }
    writeln!(file, ",{kind}")
}
