//! `elastic reproduce`.

mod page;
mod plot;

use std::path::PathBuf;

use papers::Topic;
use serde_json::json;

use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// One topic, in place of all
    name: Option<String>,
    /// List the topics
    #[arg(long, conflicts_with_all = ["name", "json", "write"])]
    list: bool,
    /// Print JSON, with the points of every curve
    #[arg(long)]
    json: bool,
    /// Also write the verdicts into this Markdown file, and the plots and all figures into a folder of the same name
    #[arg(long, value_name = "FILE.md")]
    write: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    if args.list {
        let lines = Topic::ALL
            .iter()
            .map(|topic| format!("{:<13} {}. {}\n", topic.name, topic.paper, topic.title));
        return output::print(lines.collect::<String>());
    }
    let topics = match &args.name {
        Some(name) => vec![Topic::named(name)?],
        None => Topic::ALL.to_vec(),
    };
    args.write.as_deref().map_or(Ok(()), page::check)?;
    let (mut all, mut findings) = (Vec::new(), Vec::new());
    for topic in topics {
        let bar = output::progress_bar(1).with_message(topic.title);
        let evidence = topic.reproduce(&|done, total| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        });
        bar.finish_and_clear();
        let evidence = evidence?;
        if !args.json {
            // The space keeps the blank line before whatever is printed next.
            output::print(format_args!(
                "{}. {} ({})\n\n{evidence} ",
                topic.paper, topic.title, topic.name
            ))?;
        }
        args.write.as_deref().map_or(Ok(()), |path| page::update(path, &topic, &evidence))?;
        all.push(topic.to_json(&evidence));
        findings.extend(evidence.findings);
    }
    if args.json {
        return output::print_json(&json!({ "version": 1, "topics": all }));
    }
    let holding = findings.iter().filter(|finding| finding.holds).count();
    let undecided = findings.iter().filter(|finding| finding.undecided).count();
    let (all, failing) = (findings.len(), findings.len() - holding - undecided);
    output::print(format_args!(
        "{holding} of {all} claims hold, {failing} do not, and {undecided} cannot be decided."
    ))
}
