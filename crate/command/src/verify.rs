//! `elastic verify`.

use experiments::{Check, Verdict};
use table::text::{count, counted};

use crate::failure::Failure;
use crate::input::Target;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    /// Instead, undo and repeat every event, to find state that the model does not restore
    #[arg(long)]
    rollback: bool,
    /// Instead, go through checkpoints, to find state that they lose, as ranks would too
    #[arg(long, conflicts_with = "rollback")]
    checkpoint: bool,
    /// Print the checks as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut checks = Vec::new();
    let scenario = args.target.load()?;
    let runs: Box<dyn Iterator<Item = Check>> = match args.checkpoint {
        true => Box::new(experiments::verify_checkpoints(&scenario)?.into_iter()),
        false => Box::new(experiments::verify(&scenario, args.rollback)?),
    };
    for check in runs {
        if !args.json {
            output::print(line(&check))?;
        }
        checks.push(check);
    }
    let with = |verdict| checks.iter().filter(|check| check.verdict == verdict).count();
    let (agreeing, refused) = (with(Verdict::Agrees), with(Verdict::Refused));
    let wrong = with(Verdict::Differs) + with(Verdict::Failed);
    let is_empty = wrong == 0 && checks.iter().all(|check| check.committed_events == 0);
    let notes = Vec::from_iter(
        is_empty.then_some("Nothing was checked: the run has no events. Give it a later end_time."),
    );
    notes.iter().for_each(|note| output::warn(format_args!("note: {note}")));
    if args.json {
        output::print_json(
            &serde_json::json!({ "agree": wrong == 0, "checks": checks, "notes": notes }),
        )?;
    } else if is_empty {
        output::print("\nNothing was checked.")?;
    } else if wrong == 0 {
        let rest = if refused > 0 {
            format!(" Refused as not applying: {refused}.")
        } else {
            String::new()
        };
        output::print(format_args!("\nAll {agreeing} runs give the sequential digest.{rest}"))?;
    }
    match wrong {
        0 => Ok(()),
        _ => Err(Failure::Run(format!(
            "{wrong} of {} runs did not give the sequential digest",
            agreeing + wrong
        ))),
    }
}

fn line(check: &Check) -> String {
    let (digest, message) =
        (check.digest.as_deref().unwrap_or_default(), check.message.as_deref().unwrap_or_default());
    let outcome = match check.verdict {
        Verdict::Reference => format!("{digest}  {}", counted(check.committed_events, "event")),
        Verdict::Agrees => {
            format!("{digest}  agrees, {} rolled back", count(check.rolled_back_events))
        }
        Verdict::Differs => format!("{digest}  DIFFERS {message}"),
        Verdict::Refused => format!("does not apply: {message}"),
        _ => format!("FAILED: {message}"),
    };
    match check.protocol.split_once(' ').filter(|(_, options)| options.contains('=')) {
        Some((kind, options)) => {
            format!("{kind:<24} {:<11} {outcome}, with {options}", check.platform)
        }
        None => format!("{:<24} {:<11} {outcome}", check.protocol, check.platform),
    }
}
