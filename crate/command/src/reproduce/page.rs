//! Keeps the generated parts of a Markdown page up to date, and leaves its prose alone.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use papers::{Evidence, Finding, Topic};
use serde_json::Value;

use super::plot;
use crate::failure::Failure;
use crate::output;

const START: &str = "<!-- elastic reproduce ";
const END: &str = "<!-- end -->";

pub fn check(path: &Path) -> Result<(), Failure> {
    if path.extension().is_none() {
        return Err(Failure::Input(format!(
            "--write takes a Markdown file, such as {}.md",
            path.display()
        )));
    }
    output::check_writable(path).and(read(path).map(drop))
}

fn read(path: &Path) -> Result<String, Failure> {
    match fs::read_to_string(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(String::new()),
        other => other
            .map_err(|error| Failure::Input(format!("cannot read {}: {error}", path.display()))),
    }
}

/// Replaces what stands between the topic's two marks, or adds a section that has them.
pub fn update(path: &Path, topic: &Topic, evidence: &Evidence) -> Result<(), Failure> {
    let mut content = table(&evidence.findings);
    let folder = path.with_extension("");
    let failed = |error: &dyn std::fmt::Display| {
        Failure::Run(format!("cannot write into {}: {error}", folder.display()))
    };
    fs::create_dir_all(&folder).map_err(|error| failed(&error))?;
    record(&folder.join("claims.json"), topic, evidence)?;
    if !evidence.curves.is_empty() {
        let name = format!("{}.svg", topic.name);
        output::write_file(
            &folder.join(&name),
            plot::curves(&evidence.curves).map_err(|error| failed(&error))?,
        )?;
        let folder = folder.file_name().unwrap_or_default().display();
        content += &format!(
            "\n![Completion time, rollback time and saved states over s](<{folder}/{name}>)\n"
        );
    }
    let (page, start) = (read(path)?, format!("{START}{} -->", topic.name));
    let page = match page.split_once(&start).map(|(before, rest)| (before, rest.split_once(END))) {
        None => format!("{page}\n## {}\n\n{start}\n{content}\n{END}\n", topic.title),
        Some((before, Some((old, after)))) if !old.contains(START) => {
            format!("{before}{start}\n{content}\n{END}{after}")
        }
        Some(_) => {
            return Err(Failure::Input(format!("{}: {start} lacks its {END}", path.display())));
        }
    };
    output::write_file(path, page)
}

/// Keeps the evidence for the lab, a topic on each line and in their usual order.
fn record(path: &Path, topic: &Topic, evidence: &Evidence) -> Result<(), Failure> {
    let mut topics: Vec<Value> = serde_json::from_str(&read(path)?).unwrap_or_default();
    let mut own = topic.to_json(evidence);
    own.as_object_mut().map(|fields| fields.shift_remove("curves"));
    topics.insert(0, own);
    let line = |topic: &Topic| Some(topics.iter().find(|it| it["name"] == topic.name)?.to_string());
    let lines: Vec<String> = Topic::ALL.iter().filter_map(line).collect();
    output::write_file(path, format!("[\n{}\n]\n", lines.join(",\n")))
}

fn table(findings: &[Finding]) -> String {
    let row = |finding: &Finding| {
        let Finding { claim, paper, ours, holds, .. } = finding;
        let stress = if *holds { "" } else { "**" };
        format!("| {claim} | {paper} | {ours} | {stress}{}{stress} |\n", finding.verdict())
    };
    let rows: String = findings.iter().map(row).collect();
    format!("\n| Claim | Paper | Ours | Holds |\n|---|---|---|---|\n{rows}")
}
