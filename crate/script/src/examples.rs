//! Short models and rules to start from.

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
        example!("script-", "../models/", $stem, $title, $description)
    };
    ($prefix:literal, $folder:literal, $stem:literal, $title:literal, $description:literal) => {
        Example {
            name: concat!($prefix, $stem),
            title: $title,
            file: concat!($stem, ".js"),
            description: $description,
            text: include_str!(concat!($folder, $stem, ".js")),
        }
    };
}

pub const EXAMPLES: [Example; 14] = [
    example!("stations", "Stations", "A closed network of queues on any topology"),
    example!("clinic", "Clinic", "Patients who wait for doctors, or give up"),
    example!(
        "staffing",
        "Staffing",
        "A clinic whose arrivals follow a table, for a choice of doctors"
    ),
    example!("call-centre", "Call centre", "Shifts, priorities and callers who hang up"),
    example!("factory", "Factory", "A line of machines with buffers and breakdowns"),
    example!("port", "Port", "Tankers that need a berth, a tug, the tide and room in a tank"),
    example!("clinics", "Network of clinics", "Patients who move between clinics on any topology"),
    example!("torus", "Torus of servers", "Pasquini and Rego's customers, as processes that move"),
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

pub const RULES: [Example; 3] = [
    example!(
        "rule-",
        "../rules/",
        "eta",
        "ETA as a rule",
        "Elastic Time in one line, for you to change"
    ),
    example!(
        "rule-",
        "../rules/",
        "zeta",
        "ZETA as a rule",
        "A rule that remembers its largest lead"
    ),
    example!(
        "rule-",
        "../rules/",
        "window",
        "A window as a rule",
        "A rule that stops, or does not wait at all"
    ),
];
