//! Imports point one way: down the table in docs/architecture.md.

use std::fs;
use std::path::{Path, PathBuf};

/// The crate's modules. Each may import only those after it.
const LAYERS: [&str; 17] = [
    "bin",
    "wasm",
    "schema",
    "experiment",
    "scenario",
    "workloads",
    "platform",
    "protocol",
    "reduction",
    "kernel",
    "import",
    "topology",
    "model",
    "error",
    "report",
    "clock",
    "limits",
];
/// The built-in models know nothing of how they are run.
const CLOSED_TO_WORKLOADS: [&str; 6] =
    ["platform", "protocol", "reduction", "kernel", "report", "clock"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first name of a path, or of each path in a `{…}` group.
fn first_names(path: &str) -> Vec<&str> {
    let Some(group) = path.strip_prefix('{') else { return words(path).take(1).collect() };
    let (mut depth, mut starts) = (0, vec![0]);
    for (at, c) in group.char_indices() {
        match (c, depth) {
            ('}', 0) => break,
            ('}', _) => depth -= 1,
            ('{', _) => depth += 1,
            (',', 0) if !group[at + 1..].trim_start().starts_with('}') => starts.push(at),
            _ => {}
        }
    }
    starts.into_iter().filter_map(|at| words(&group[at..]).next()).collect()
}

/// The module that a name at the crate's root is, or that `lib` re-exports it from.
fn layer_of(name: &str, lib: &str) -> Option<usize> {
    let mut exports = lib.split("pub use ").skip(1).filter_map(|rest| rest.split(';').next());
    let position = |module| LAYERS.iter().position(|&layer| layer == module);
    position(name)
        .or_else(|| position(words(exports.find(|it| words(it).any(|word| word == name))?).next()?))
}

/// The modules that `source`, at `file` below `src`, imports and should not.
fn wrong_imports(file: &Path, source: &str, lib: &str) -> Vec<&'static str> {
    let module = file.with_extension("");
    let steps: Vec<_> = module.iter().filter(|step| *step != "mod").collect();
    let own = LAYERS.iter().position(|layer| steps[0] == *layer);
    let own = own.unwrap_or_else(|| panic!("{} has no place among the layers", file.display()));
    let code: Vec<_> = source.lines().filter_map(|line| line.split("//").next()).collect();
    let code = code.join(" ");
    let is_wrong = |&layer: &usize| {
        layer < own || LAYERS[own] == "workloads" && CLOSED_TO_WORKLOADS.contains(&LAYERS[layer])
    };
    let roots = ["crate::".to_owned(), "super::".repeat(steps.len())];
    let names =
        roots.iter().flat_map(|root| code.split(root.as_str()).skip(1)).flat_map(first_names);
    names
        .filter_map(|name| layer_of(name, lib))
        .filter(is_wrong)
        .map(|layer| LAYERS[layer])
        .collect()
}

#[test]
fn no_module_imports_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = fs::read_to_string(root.join("lib.rs")).unwrap();
    let mut faults = Vec::new();
    for path in sources(&root).iter().filter(|path| !path.ends_with("src/lib.rs")) {
        let file = path.strip_prefix(&root).unwrap();
        let wrong = wrong_imports(file, &fs::read_to_string(path).unwrap(), &lib);
        faults.extend(wrong.iter().map(|module| format!("{} imports {module}", file.display())));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_wrong_import_is_found_however_it_is_written() {
    let lib = "pub use error::{Error, Result};\npub use platform::{\n    Options, Run,\n};";
    let wrong = |file, source| wrong_imports(Path::new(file), source, lib);
    assert_eq!(wrong("kernel/queue.rs", "use crate::protocol::Scale;"), ["protocol"]);
    assert_eq!(wrong("kernel/mod.rs", "let plan = super::protocol::plan();"), ["protocol"]);
    assert_eq!(
        wrong("model/key.rs", "use crate::{Error, model::{a, kernel}, Run}; f(a, wasm)"),
        ["platform"]
    );
    assert!(wrong("model/key.rs", "use crate::{Error}; struct A { a: u8, wasm: u8 }").is_empty());
    assert_eq!(wrong("workloads/echo.rs", "use crate::kernel::Event; // crate::wasm"), ["kernel"]);
}
