//! Short models to start from.

pub struct Example {
    /// Its name as a preset.
    pub name: &'static str,
    pub title: &'static str,
    pub file: &'static str,
    pub description: &'static str,
    pub text: &'static str,
}

macro_rules! example {
    ($stem:literal, $title:literal, $description:literal) => {
        Example {
            name: concat!("script-", $stem),
            title: $title,
            file: concat!($stem, ".js"),
            description: $description,
            text: include_str!(concat!("../models/", $stem, ".js")),
        }
    };
}

pub const EXAMPLES: [Example; 7] = [
    example!("stations", "Stations", "A closed network of queues on any topology"),
    example!("mm1", "M/M/1 queue", "An M/M/1 queue beside its formula"),
    example!("airports", "Airports", "Planes between airports with one runway each"),
    example!("epidemic", "Epidemic", "An epidemic among towns on any topology"),
    example!(
        "cellular",
        "Mobile network",
        "Calls that are handed over between the cells of a mobile network"
    ),
    example!(
        "timeouts",
        "Time-outs",
        "Messages over lossy links, with time-outs that are withdrawn"
    ),
    example!("phold", "PHOLD in JavaScript", "The usual benchmark, as a script"),
];
