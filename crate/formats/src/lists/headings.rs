//! The words with which a header names the two ends of a link.

use crate::attribute::{is_among, words};

/// The usual names of the two ends, the surest first.
const SOURCES: &str =
    "source from src sourceid fromnodeid fromnode sourcenode fromid origin tail sender node1";
const TARGETS: &str = "target to dst dest targetid tonodeid tonode targetnode toid destination head receiver node2 sink";
/// Whole headings that may also be the names of nodes.
const PAIRS: &str = "u/v i/j v1/v2 x1/x2 id1/id2 anode/bnode fbus/tbus fnode/tnode von/nach";
/// Words that tell two headings apart, as in `src_ip` and `dst_ip`.
const OPPOSITES: &str = "source/target source/destination source/dest from/to src/dst src/dest src/tgt \
                         origin/destination origin/dest orig/dest start/end init/term tail/head \
                         sender/receiver sender/recipient parent/child f/t i/j";
/// Such pairs describe a link, and are not its ends.
const DETAILS: &str = "time date at year port x y lat lon lng latitude longitude type rate rating \
    cost weight capacity value score delay latency";
/// Columns that number the rows. The first has no name.
const COUNTERS: &str = " id index idx no nr row key edge link arc edgeid linkid arcid fid unnamed0";
const MOST_COLUMNS: usize = 256;

/// The column of the source, and that of the target.
pub(super) type Ends = [usize; 2];

/// A heading without its style: `From Node` and `from_node` are one.
pub(super) fn key(heading: &str) -> String {
    words(heading).concat()
}

pub(super) fn keys(header: &[&str]) -> Vec<String> {
    header.iter().take(MOST_COLUMNS).map(|heading| key(heading)).collect()
}

pub(super) fn is_counter(heading: &str) -> bool {
    is_among(&key(heading), COUNTERS)
}

/// Whether a column says when something happened. Beside just two ends, `time` is a latency.
pub(super) fn is_moment(heading: &str, columns: usize) -> bool {
    let key = key(heading);
    is_among(&key, "when timestamp ts clock datetime") || columns > 3 && is_among(&key, "time t")
}

/// The pairs of columns with the usual names, the surest first. Names that belong together, as `from`
/// and `to` do, leave no room for a mixed pair.
pub(super) fn usual(header: &[&str]) -> Vec<Ends> {
    let keys = keys(header);
    let all = |list: &str| -> Vec<usize> {
        list.split(' ').filter_map(|word| keys.iter().position(|key| key == word)).collect()
    };
    let (sources, targets) = (all(SOURCES), all(TARGETS));
    let pairs =
        sources.iter().flat_map(|&source| targets.iter().map(move |&target| [source, target]));
    let (matched, mixed): (Vec<Ends>, _) =
        pairs.partition(|&[source, target]| partners(header[source]).contains(&keys[target]));
    if matched.is_empty() { mixed } else { matched }
}

/// All columns whose names make a pair.
pub(super) fn paired(header: &[&str]) -> Vec<Ends> {
    let keys = keys(header);
    let partners = |(source, heading): (usize, &&str)| {
        let target = partners(heading)
            .into_iter()
            .find_map(|partner| keys.iter().position(|key| *key == partner))?;
        Some([source, target])
    };
    header.iter().take(MOST_COLUMNS).enumerate().filter_map(partners).collect()
}

/// The keys that the target's heading may have, if this is the source's.
fn partners(heading: &str) -> Vec<String> {
    let (words, mut found) = (words(heading), Vec::new());
    if words.iter().any(|word| is_among(word, DETAILS)) {
        return found;
    }
    let pairs = |list: &'static str| list.split(' ').filter_map(|pair| pair.split_once('/'));
    let key = words.concat();
    found.extend(pairs(PAIRS).filter(|pair| pair.0 == key).map(|pair| pair.1.to_owned()));
    for (from, to) in pairs(OPPOSITES).filter(|pair| words.iter().any(|word| word == pair.0)) {
        found.push(words.iter().map(|word| if word == from { to } else { word }).collect());
    }
    let stem = |mark| {
        key.strip_suffix(mark).filter(|stem| stem.len() >= 3 && stem.ends_with(char::is_alphabetic))
    };
    found.extend(stem('1').map(|stem| format!("{stem}2")));
    found.extend(
        stem('a').filter(|_| words.len() > 1 || key == "nodea").map(|stem| format!("{stem}b")),
    );
    found
}

/// Whether `node` belongs in a series with the two headings, as `v3` does with `v1` and `v2`.
pub(super) fn continues(node: &str, headings: [&str; 2]) -> bool {
    let [stem, other] =
        headings.map(|name| name.char_indices().last().map_or("", |(last, _)| &name[..last]));
    let is_short = |rest: &str| rest.chars().count() == 1 || rest.parse::<u64>().is_ok();
    !stem.is_empty() && stem == other && node.strip_prefix(stem).is_some_and(is_short)
}

/// Whether the header is that of a table of nodes, such as Gephi's `Id,Label`.
pub(super) fn is_about_nodes(header: &[&str]) -> bool {
    const IDS: &str = "id node nodeid name vertex osmid";
    let keys = keys(header);
    let mut named = keys.iter().filter(|key| !key.is_empty());
    named.next().is_some_and(|key| is_among(key, IDS))
        && named.any(|key| is_among(key, "label name x lat latitude servicemean"))
}
