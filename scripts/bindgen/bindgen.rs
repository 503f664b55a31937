//! `bindgen WASM FOLDER [FLAG]` writes the module `elastic_time` into the folder: its JavaScript,
//! its types, and the wasm that goes with them. `--strip` leaves out the names of functions.
//!
//! `--group` puts each name without its types in front of it. Sorting by name then brings together
//! the copies of a generic function, and of a trait's method, where they compress best.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (wasm, folder, flag) = match &arguments[..] {
        [wasm, folder] => (wasm, folder, None),
        [wasm, folder, flag] if flag == "--strip" || flag == "--group" => {
            (wasm, folder, flag.to_str())
        }
        _ => return Err("usage: bindgen WASM FOLDER [--strip | --group]".into()),
    };
    let mut output = Bindgen::new()
        .input_path(wasm)
        .out_name("elastic_time")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(flag == Some("--strip"))
        .generate_output()?;
    if flag == Some("--group") {
        for name in output.wasm_mut().funcs.iter_mut().filter_map(|it| it.name.as_mut()) {
            let plain = without_type_arguments(name);
            let group = plain.rsplit_once(" as ").map_or(&*plain, |(_, method)| method);
            *name = format!("{group} {name}");
        }
    }
    Ok(output.emit(folder)?)
}

/// A bracket at the very start holds the type whose method it is.
fn without_type_arguments(name: &str) -> String {
    let mut depth = 0u32;
    let is_outside = |letter: &char| {
        let before = depth;
        match letter {
            '<' => depth += 1,
            '>' => depth = depth.saturating_sub(1),
            _ => {}
        }
        before == 0 && depth == 0
    };
    name.trim_start_matches('<').replace("->", "").chars().filter(is_outside).collect()
}
