//! `elastic export`.

use crate::failure::Failure;
use crate::input::Target;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    /// The format to write
    #[arg(long, default_value = "graphml", value_parser = ["graphml", "dot"], ignore_case = true)]
    format: String,
}

pub fn run(args: Args) -> Result<(), Failure> {
    output::print(args.target.load()?.export(&args.format)?)
}
