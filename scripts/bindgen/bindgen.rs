//! `bindgen WASM FOLDER` writes the module `elastic_time` into the folder: its JavaScript, its
//! types, and the wasm that goes with them.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [wasm, folder] = &arguments[..] else { return Err("usage: bindgen WASM FOLDER".into()) };
    Bindgen::new()
        .input_path(wasm)
        .out_name("elastic_time")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .generate(folder)?;
    Ok(())
}
