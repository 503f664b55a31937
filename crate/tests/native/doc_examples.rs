//! Runs the scenarios and commands that the README and the pages under docs/ show.
#![cfg(unix)]

use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use elastic_time::Scenario;

/// These may take minutes, so they only have to accept their arguments and get under way.
const LONG_COMMANDS: [&str; 6] = ["soak", "reproduce", "study", "sweep", "advise", "calibrate"];

const SIGKILL: i32 = 9;

/// Stand-ins for the user's own files, by the end of their names.
const FILES: [(&str, &str); 7] = [
    (".elog", "E # 1 t 0 m 2 ce -1 msg 1\n"),
    (
        ".graphml",
        "<graphml><graph edgedefault='undirected'><node id='a'/><node id='b'/><edge source='a' target='b'/></graph></graphml>",
    ),
    (".gml", "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"),
    (".gv", "graph { a -- b }"),
    (".dot", "graph { a -- b }"),
    (".bench", "INPUT(a)\nOUTPUT(z)\nz = NOT(a)\n"),
    (
        ".pnml",
        "<pnml><net id='n'><place id='p'/><transition id='t'/><arc id='a' source='p' target='t'/></net></pnml>",
    ),
];

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let (mut pages, mut folders) = (vec![root.join("README.md")], vec![root.join("docs")]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()) {
            if path.is_dir() { folders.push(path) } else { pages.push(path) }
        }
    }
    pages.retain(|page| page.exists() && page.extension().is_some_and(|end| end == "md"));
    pages
}

/// Creates the files that `text` names. A JSON, CSV or XML file is the page's last block of that language.
fn provide_files(folder: &Path, text: &str, earlier: &[(&str, &str)]) {
    for name in text.split([' ', '"', '\'', '=', '\n']).filter(|name| !name.contains('/')) {
        let shown =
            earlier.iter().rev().find(|(language, _)| name.ends_with(&format!(".{language}")));
        let stand_in = || FILES.iter().find(|(end, _)| name.ends_with(end));
        if let Some((_, content)) = shown.or_else(stand_in).filter(|_| !folder.join(name).exists())
        {
            fs::write(folder.join(name), content).unwrap();
        }
    }
}

fn run_command(folder: &Path, line: &str) -> Result<(), String> {
    let errors = folder.join("stderr.txt");
    let mut child = Command::new("sh")
        .args(["-c", &format!("exec \"$ELASTIC\" {line}")])
        .env("ELASTIC", env!("CARGO_BIN_EXE_elastic"))
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(fs::File::create(&errors).unwrap())
        .spawn()
        .unwrap();
    if LONG_COMMANDS.iter().any(|command| line.starts_with(command)) {
        let deadline = Instant::now() + Duration::from_secs(1);
        while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(20));
        }
        child.kill().unwrap();
    }
    let status = child.wait().unwrap();
    if status.success() || status.signal() == Some(SIGKILL) {
        Ok(())
    } else {
        Err(fs::read_to_string(errors).unwrap())
    }
}

fn run_scenario(folder: &Path, text: &str) -> Result<(), String> {
    let path = folder.join("example.json");
    fs::write(&path, text).unwrap();
    Scenario::from_file(path)
        .and_then(|scenario| scenario.run())
        .map(drop)
        .map_err(|error| error.to_string())
}

#[test]
fn the_examples_in_the_docs_run() {
    let (mut examples, mut failures) = (0, Vec::new());
    for page in pages() {
        let (text, temporary) = (fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        let folder = temporary.path();
        fs::create_dir(folder.join("docs")).unwrap();
        for file in
            fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/data")).unwrap().flatten()
        {
            fs::copy(file.path(), folder.join(file.file_name())).unwrap();
        }
        let blocks: Vec<_> = text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
            .collect();
        let mut note = |example: &str, outcome: Result<(), String>| {
            examples += 1;
            failures.extend(
                outcome.err().map(|error| format!("{}: {example}\n{error}", page.display())),
            );
        };
        for (index, &(language, block)) in blocks.iter().enumerate() {
            let is_scenario = block.contains("\"model\":") && !block.contains("\"scenario\":");
            if language.starts_with("json") && is_scenario {
                provide_files(folder, block, &blocks[..index]);
                note(block, run_scenario(folder, block));
            } else if ["sh", "bash", "console"].contains(&language) {
                for line in block.replace("\\\n", " ").lines() {
                    let line = line
                        .trim_start_matches("$ ")
                        .trim_start_matches("./")
                        .trim_start_matches("target/release/");
                    if let Some(arguments) = line.strip_prefix("elastic ") {
                        provide_files(folder, arguments, &blocks[..index]);
                        note(line, run_command(folder, arguments));
                    }
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(examples >= 15, "only {examples} examples were found");
}
