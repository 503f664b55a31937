//! `bindgen WASM FOLDER [--strip]` writes the module `elastic_time` into the folder: its JavaScript,
//! its types, and the wasm that goes with them. `--strip` leaves out the names of functions.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (wasm, folder, strip) = match &arguments[..] {
        [wasm, folder] => (wasm, folder, false),
        [wasm, folder, flag] if flag == "--strip" => (wasm, folder, true),
        _ => return Err("usage: bindgen WASM FOLDER [--strip]".into()),
    };
    Bindgen::new()
        .input_path(wasm)
        .out_name("elastic_time")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(strip)
        .generate(folder)?;
    Ok(())
}
