//! The files of other modelling tools, which are not read: each is named, with what to bring instead.

use model::Result;

use super::{in_file, starts_with_any_case, xml};

const GREATSPN: &str = "a GreatSPN net; export it as PNML from GreatSPN's editor";
const JMT: &str =
    "a JMT model; write its stations and routing as GraphML or CSV, or a Petri net as PNML";
const SNOOPY: &str = "a Snoopy net; export it as PNML";
const TIMENET: &str = "a TimeNET net; export it as PNML";
const ORIS: &str = "an ORIS net; write it as PNML, with each transition's timing";
const SNDLIB: &str =
    "an SNDlib network; take its GML version, or write its links as CSV with `source` and `target`";
const TINA: &str =
    "a net in TINA's own format; convert it to PNML with TINA's ndrio, as in `ndrio FILE net.pnml`";
const GEXF: &str = "a GEXF graph; export it as GraphML";
const SUMO_INPUT: &str =
    "a SUMO file, but no network; open the .net.xml file that netconvert writes";

/// `start` is the text after its first comments.
pub(super) fn refuse(name: &str, text: &str, start: &str) -> Result<()> {
    let found = match xml::root_name(text) {
        Some(root) => {
            in_xml(&root.to_ascii_lowercase(), &text[..text.floor_char_boundary(1 << 16)])
        }
        None => in_lines(start),
    };
    found.map_or(Ok(()), |what| Err(in_file(name, format!("this is {what}"))))
}

fn in_xml(root: &str, head: &str) -> Option<&'static str> {
    let has = |marks: &[&str]| marks.iter().any(|mark| head.contains(mark));
    Some(match root {
        "project" if has(&["<gspn", "GreatSPN"]) => GREATSPN,
        "archive" | "sim" | "model"
            if has(&["<sim ", "<sim>", "SIMmodel", "JMTmodel", "Archive.xsd", "<stations"]) =>
        {
            JMT
        }
        "snoopy" => SNOOPY,
        "net" if has(&["TimeNET", "netclass="]) => TIMENET,
        "tpn-editor" => ORIS,
        "network" if has(&["sndlib", "<networkStructure"]) => SNDLIB,
        "gexf" => GEXF,
        "routes" | "edges" | "nodes" | "configuration" | "sumoconfiguration" if has(&["sumo"]) => {
            SUMO_INPUT
        }
        _ => return None,
    })
}

fn in_lines(start: &str) -> Option<&'static str> {
    let lines = || start.lines().filter(|line| !line.trim().is_empty()).take(64);
    let words = |line| str::split_whitespace(line).take(8).collect::<Vec<_>>();
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let is_tina = |line| match words(line)[..] {
        ["tr", name, _, ..] => name != "->" && line.contains("->"),
        ["pl", _, marking] => marking.starts_with('('),
        // Its drawings have a position, a name and a marking for each place.
        ["p", x, y, _, tokens, _, ..] => {
            x.contains('.') && is_number(x) && is_number(y) && is_number(tokens)
        }
        _ => false,
    };
    Some(match lines().next()?.trim() {
        "|0|" | "|256" => GREATSPN,
        "NODES (" => SNDLIB,
        _ if lines().take(4).any(|line| starts_with_any_case(line, "?SNDlib")) => SNDLIB,
        _ if lines().any(is_tina) && !lines().any(|line| line.contains("graph")) => TINA,
        _ => return None,
    })
}
