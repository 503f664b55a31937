//! Every subcommand and flag, and the fields of what they print.

use std::fs;
use std::path::Path;

use crate::support::command::{call, json, text};

/// Each line has a subcommand and its flags.
#[test]
fn every_subcommand_keeps_its_flags() {
    for line in include_str!("stored/flags.txt").lines() {
        let (command, flags) = line.split_once(' ').unwrap();
        let help = call(Path::new("."), &format!("{command} -h"));
        let options = text(&help.stdout).lines().map(str::trim).filter(|row| row.starts_with('-'));
        let offered: Vec<_> = options.flat_map(|row| row.split([' ', ',', '[']).take(3)).collect();
        for flag in flags.split(' ') {
            assert!(offered.contains(&flag), "{command} {flag}");
        }
    }
    assert!(text(&call(Path::new("."), "--version").stdout).starts_with("elastic "));
}

/// A line with a command is followed by one with JSON pointers into what it prints.
#[test]
fn what_the_commands_print_keeps_its_fields() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("net.dot"), "digraph { a -> b -> c -> a }").unwrap();
    let table = "a,b,y\n0,0,1\n0,1,2\n1,0,4\n1,1,7\n0,0,2\n0,1,2\n1,0,5\n1,1,8\n";
    fs::write(folder.path().join("table.csv"), table).unwrap();
    let lines: Vec<_> = include_str!("stored/fields.txt").lines().collect();
    for pair in lines.chunks(2) {
        let printed = json(call(folder.path(), pair[0]));
        for pointer in pair[1].split(' ') {
            assert!(printed.pointer(pointer).is_some(), "{}: {pointer}", pair[0]);
        }
    }
}

#[test]
fn the_other_flags_keep_their_meaning() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("export queueing", "<graphml"),
        ("export queueing --format graphml", "<graphml"),
        ("export queueing --format dot", "digraph"),
        ("study diagnosis --print", "\"factors\""),
        ("reproduce --list", "theorems"),
        ("schema", "\"Report\""),
        ("run padoc-steps -o result.json --trace trace.json --trace-limit 5", ""),
        ("soak --virtual 2 --threaded 1 --seed 7", ""),
    ];
    for (line, words) in cases {
        let output = call(folder.path(), line);
        assert!(output.status.success(), "{line}: {}", text(&output.stderr));
        assert!(text(&output.stdout).contains(words), "{line}");
    }
    assert!(fs::read_to_string(folder.path().join("trace.json")).unwrap().contains("traceEvents"));
    assert!(fs::read_to_string(folder.path().join("result.json")).unwrap().contains("digest"));
}
