//! What the name of an attribute or a column means, in any graph format.

use crate::attribute::{is_among, seconds_in, words};
use crate::choices::Role;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    Node,
    Link,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sense {
    Probability,
    Latency,
    ServiceMean,
    ServiceRate,
    Servers,
    /// A word for the kind of station, which may say that no job waits there.
    Discipline,
    Unsupported(Feature),
    /// A word for the way in which a link runs. With a truth value, what true means.
    Direction {
        true_is_one_way: Option<bool>,
    },
    /// A link's number whose name says nothing certain, such as `weight`.
    Figure,
    /// A link's length, capacity or the like.
    Measure,
    Other,
}

/// What a closed network of exponential servers lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Feature {
    Arrivals,
    Buffer,
    Distribution,
    Population,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Certainty {
    /// It is asked about, unless a surer attribute has the same sense.
    Doubtful,
    /// Its values, or the rest of the file, must bear it out.
    Likely,
    Usual,
    /// Our own name for it.
    Exact,
    Chosen,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub sense: Sense,
    pub certainty: Certainty,
    /// The seconds in the name's unit of time.
    pub unit: Option<f64>,
    /// Whether the name is nothing but a unit, as `minutes` is.
    pub is_only_a_unit: bool,
    pub is_percent: bool,
    pub is_round_trip: bool,
    /// Whether a user may expect it to count, and so is told if it does not.
    pub is_notable: bool,
}

const NOTABLE: &str = "weight weights delay latency rtt time duration prob probability rate capacity \
    bandwidth bw loss jitter service servers jobs population cost share fraction ratio percent p flow \
    traffic lookahead column count trips";
/// Words that leave a probability that of routing, and a time the mean one.
const FILLERS: &str = "in of per routing route transition branch branching edge link arc mean avg average \
    expected 1";
const DELAYS: &str = "latency latencies delay lag duration rtt ping fftt traveltime freeflowtime transittime \
    leadtime";
const JOURNEYS: &str = "travel travelling traveling transit trip drive driving walk walking ride transfer \
    transport journey flight free fft lead propagation transmission shipping delivery move running";
/// With one of these, a time is a moment or a spread.
const NO_LATENCY: &str = "start end begin finish arrival arr departure dep created updated modified stamp date \
    zone day first last since send sent receive received recv jitter std stdev stddev sd var variance error \
    product cost penalty id unit units type";
const BOUNDS: &str = "min minimum max maximum worst best peak";
const SERVICES: &str = "service svc serve serving processing process proc handling cycle treatment operation \
    execution exec";
const MEASURES: &str = "length len distance dist km miles metres meters capacity bandwidth bw speed cost loss \
    price toll lanes";
const IDS_AND_DRAWING: &str = "id key index source target from to x y pos width penwidth height size fontsize \
    arrowsize minlen color colour opacity alpha style font lp year";

impl Meaning {
    pub fn of(name: &str, owner: Owner, role: Option<Role>) -> Self {
        let all = words(name);
        let has = |list: &str| all.iter().any(|word| is_among(word, list));
        let mut core: Vec<&str> =
            all.iter().map(String::as_str).filter(|word| !is_among(word, FILLERS)).collect();
        let is_percent = core.pop_if(|last| is_among(last, "percent pct percentage")).is_some();
        // `latency_min` is the least latency, but `latency (min)` and `time_min` are in minutes.
        let unit = core.pop_if(|last| match *last {
            "min" => name.contains(['(', '[']) || !has("latency rtt ping"),
            "day" => has("per") || name.contains('/'),
            word => seconds_in(word).is_some(),
        });
        // `h` and `hour` alone are hardly durations.
        let is_only_a_unit = core.is_empty()
            && unit.is_some_and(|unit| unit.len() > 1 && unit.ends_with('s') || unit == "msec");
        let of_station = || station(&core, has("mean avg average"), is_only_a_unit);
        let (sense, certainty) = match (role, owner) {
            (Some(Role::Probability), Owner::Link) => (Sense::Probability, Certainty::Chosen),
            (Some(Role::Latency), Owner::Link) => (Sense::Latency, Certainty::Chosen),
            (Some(Role::ServiceMean), _) => (Sense::ServiceMean, Certainty::Chosen),
            (Some(Role::ServiceRate), _) => (Sense::ServiceRate, Certainty::Chosen),
            (Some(Role::Servers), _) => (Sense::Servers, Certainty::Chosen),
            (Some(Role::Source | Role::Target | Role::Nothing), _) => {
                (Sense::Other, Certainty::Chosen)
            }
            (_, Owner::Node) => of_station(),
            (_, Owner::Link) if is_only_a_unit => (Sense::Latency, Certainty::Usual),
            (_, Owner::Link) => link(&core, is_percent, has("mean avg average")),
        };
        Self {
            sense,
            certainty,
            unit: unit.and_then(seconds_in),
            is_only_a_unit,
            is_percent,
            is_round_trip: has("rtt ping") || has("round") && has("trip"),
            is_notable: role.is_none() && has(NOTABLE),
        }
    }
}

/// `core` is a name without its fillers and its unit.
fn link(core: &[&str], is_percent: bool, says_mean: bool) -> (Sense, Certainty) {
    use Certainty::{Doubtful, Exact, Likely, Usual};
    let has = |list: &str| core.iter().any(|word| is_among(word, list));
    let direction = |true_is_one_way| (Sense::Direction { true_is_one_way }, Usual);
    let without_end: Vec<&str> = core
        .iter()
        .copied()
        .filter(|word| !is_among(word, "source target from to src dst"))
        .collect();
    match (core.concat().as_str(), station(&without_end, says_mean, false)) {
        ("probability" | "prob", _) => (Sense::Probability, Exact),
        ("probabilities" | "proba" | "share" | "fraction" | "proportion" | "chance", _) => {
            (Sense::Probability, Usual)
        }
        ("p" | "pr" | "pij" | "ratio" | "split" | "splitratio", _) => (Sense::Probability, Likely),
        ("", _) if is_percent => (Sense::Probability, Likely),
        ("latency", _) => (Sense::Latency, Exact),
        ("directed" | "oneway" | "isdirected", _) => direction(Some(true)),
        ("undirected" | "bidirectional" | "twoway" | "bothways" | "mutual", _) => {
            direction(Some(false))
        }
        ("type" | "direction" | "dir" | "arrows", _) => direction(None),
        (_, (sense @ (Sense::ServiceMean | Sense::ServiceRate | Sense::Servers), certainty))
            if certainty >= Usual =>
        {
            (sense, certainty)
        }
        _ if has(DELAYS) || has("time") => match () {
            () if has(NO_LATENCY) => (Sense::Other, Usual),
            () if has(BOUNDS) => (Sense::Latency, Doubtful),
            () if has(DELAYS) || has(JOURNEYS) => (Sense::Latency, Usual),
            () => (Sense::Latency, if core.len() == 1 { Likely } else { Doubtful }),
        },
        _ if has(IDS_AND_DRAWING) => (Sense::Other, Usual),
        _ if has(MEASURES) => (Sense::Measure, Usual),
        _ => (Sense::Figure, Usual),
    }
}

fn station(core: &[&str], says_mean: bool, is_only_a_unit: bool) -> (Sense, Certainty) {
    use Certainty::{Doubtful, Exact, Likely, Usual};
    let has = |list: &str| core.iter().any(|word| is_among(word, list));
    let unsupported = |feature, certainty| (Sense::Unsupported(feature), certainty);
    let is_count = |word: &&str| is_among(word, "n no nr num number count parallel");
    let counted: String = core.iter().copied().filter(|word| !is_count(word)).collect();
    let is_service = |word| is_among(word, SERVICES);
    match (core, counted.as_str()) {
        (["service", "time"] | ["servicemean" | "servicetime"], _) => (Sense::ServiceMean, Exact),
        (["service"], _) if says_mean => (Sense::ServiceMean, Exact),
        ([what, "time" | "times" | "duration"], _) if is_service(what) => {
            (Sense::ServiceMean, Usual)
        }
        ([what, "rate"] | [what, "rate", "jobs" | "customers"], _) if is_service(what) => {
            (Sense::ServiceRate, Usual)
        }
        (["servicerate" | "mu" | "μ" | "µ"], _) => (Sense::ServiceRate, Usual),
        (
            ["service" | "processing" | "time" | "duration" | "delay" | "latency"]
            | ["think", "time"]
            | ["service", "demand"],
            _,
        ) => (Sense::ServiceMean, Doubtful),
        ([], _) if is_only_a_unit => (Sense::ServiceMean, Doubtful),
        (["rate"], _) => (Sense::ServiceRate, Doubtful),
        (_, "servers" | "nservers" | "numservers") => (Sense::Servers, Usual),
        ([_, _, ..], "server") => (Sense::Servers, Usual),
        (_, "machines" | "channels" | "cores" | "workers" | "agents" | "staff" | "tellers") => {
            (Sense::Servers, Likely)
        }
        (["capacity" | "c" | "m"], _) => (Sense::Servers, Doubtful),
        (
            ["type" | "kind" | "scheduling"] | [.., "discipline"] | ["station" | "node", "type"],
            _,
        ) => (Sense::Discipline, Likely),
        _ if has("interarrival") || has("arrival arrivals") && has("rate inter") => {
            unsupported(Feature::Arrivals, Usual)
        }
        (["lambda" | "λ" | "arrivals" | "arrival"], _) => unsupported(Feature::Arrivals, Likely),
        _ if has("buffer")
            || has("queue waiting") && has("capacity size limit max room places") =>
        {
            unsupported(Feature::Buffer, Likely)
        }
        _ if has("distribution scv cv")
            || has(SERVICES) && has("dist std stdev stddev sd var variance") =>
        {
            unsupported(Feature::Distribution, Likely)
        }
        (_, "jobs" | "customers" | "population" | "initialjobs" | "initialcustomers") => {
            unsupported(Feature::Population, Likely)
        }
        _ => (Sense::Other, Usual),
    }
}

impl Feature {
    /// Whether a station with this value of the attribute `name` has the feature.
    pub fn is_in(self, name: &str, value: &str, number: Option<f64>) -> bool {
        let is_ratio = || words(name).iter().any(|word| is_among(word, "scv cv"));
        match (self, number) {
            (Self::Distribution, Some(number)) => !is_ratio() || number != 1.0,
            (Self::Distribution, None) => !words(value).first().is_some_and(|word| {
                is_among(word, "exponential exp expo expon negexp m markov markovian poisson")
            }),
            (_, Some(number)) => number > 0.0,
            (_, None) => value.starts_with(|c: char| c.is_ascii_digit()),
        }
    }

    /// What it is, and what to do instead.
    pub fn refusal(self) -> &'static str {
        match self {
            Self::Arrivals => {
                "arrivals from outside, but a queueing network is closed; write an open one as a script"
            }
            Self::Buffer => {
                "a limit on its queue, but queues here have none; write blocking or loss as a script"
            }
            Self::Distribution => {
                "service times that may not be exponential; set model.service_minimum, or write the network as a script"
            }
            Self::Population => {
                "jobs of its own, but jobs are dealt to all stations in turn; give their number as model.jobs"
            }
        }
    }
}
