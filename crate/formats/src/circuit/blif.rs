//! The Berkeley Logic Interchange Format: covers, latches, and models used within models.

use std::collections::{HashMap, HashSet};

use model::limits::{MAX_ARCS, MAX_NESTING};
use model::{Error, Result};

use super::clocks::{self, Clocked, Trigger};
use super::function::{Function, GateKind, Netlist};
use super::wiring::{Definition, Signal, Wiring};
use crate::{at_line, in_file, listed, quoted};

/// A line that starts with a dot, and the rows below it.
struct Command<'a> {
    line: usize,
    /// In lower case, without its dot.
    name: String,
    words: Vec<&'a str>,
    rows: Vec<(usize, Vec<&'a str>)>,
}

/// Commands that only describe. All others that are not read are refused.
const REMARKS: [&str; 6] = ["model", "end", "attr", "param", "cname", "clock"];
const TIMING: [&str; 9] =
    ["area", "delay", "wire", "input_", "output_", "default_", "max_input", "cycle", "clock_event"];
const FLATTEN: &str = "in Yosys, run `synth -flatten; async2sync; dffunmap` before `write_blif`; in ABC, run \
                       `strash`";

pub(super) fn read(name: &str, text: &str, undriven: Option<bool>) -> Result<Netlist> {
    let commands = commands(name, text)?;
    let models: Vec<&[Command]> = commands.chunk_by(|_, next| next.name != "model").collect();
    let by_name =
        models.iter().filter_map(|model| Some((*model[0].words.first()?, *model))).collect();
    let mut reader = Reader {
        file: name,
        models: by_name,
        wiring: Wiring::new(name),
        instances: 0,
        work: 0,
        clocked: Vec::new(),
    };
    reader.model(top(&models), &Scope::default())?;
    let Reader { mut wiring, clocked, .. } = reader;
    if wiring.outputs.is_empty() {
        return Err(in_file(name, "the circuit has no .outputs line; is the file truncated?"));
    } else if commands.last().is_none_or(|last| last.name != "end") {
        let problem =
            "there is no .end, so the file may be truncated; if it is whole, add that line";
        return Err(in_file(name, problem));
    }
    let loose = wiring.tie(|_| Some(undriven.unwrap_or(false)))?;
    if !clocked.is_empty() {
        wiring
            .notes
            .add("Each vector is a whole cycle of the clock, whatever its digit for the clock.");
    }
    let latches = clocked.iter().map(|(latch, trigger, clock)| Clocked {
        latch,
        trigger: *trigger,
        clock,
        driver: wiring.index_of(clock).filter(|gate| !loose.contains(gate)),
    });
    let latches: Vec<_> = latches.collect();
    let mut netlist = wiring.finish()?;
    let matters = netlist.feeding(netlist.outputs.iter().copied());
    let loose = loose.filter(|&gate| matters[gate as usize] && undriven.is_none());
    let loose = listed(loose.map(|gate| netlist.gates[gate as usize].name.as_str()));
    netlist.obstacle = match clocks::problem(&netlist, &latches) {
        Some(problem) => Some(in_file(name, problem)),
        None if loose.is_empty() => None,
        None => {
            let doubt = format!(
                "{name}: nothing drives {loose}, on which the outputs depend. Unless a name is \
                 misspelt, what is their value?"
            );
            Some(Error::question("undriven", doubt, [("low", 0), ("high", 1)]))
        }
    };
    Ok(netlist)
}

/// The first model that is no part of another.
fn top<'c, 'a>(models: &[&'c [Command<'a>]]) -> &'c [Command<'a>] {
    let uses = models.iter().copied().flatten().filter(|command| command.name == "subckt");
    let parts: HashSet<_> = uses.filter_map(|command| command.words.first()).collect();
    let is_part = |model: &[Command]| model[0].words.first().is_some_and(|it| parts.contains(it));
    models.iter().find(|model| !is_part(model)).or(models.first()).copied().unwrap_or_default()
}

fn commands<'a>(name: &str, text: &'a str) -> Result<Vec<Command<'a>>> {
    let (mut commands, mut words) = (Vec::<Command>::new(), Vec::new());
    for (line, content) in (1..).zip(text.lines().chain(["\u{0}"])) {
        let content = content.split('#').next().unwrap_or_default().trim_end();
        let continued = content.strip_suffix('\\');
        words.extend(
            continued.unwrap_or(content).split_whitespace().filter(|word| *word != "\u{0}"),
        );
        if continued.is_some() || content.is_empty() || words.is_empty() {
            continue;
        }
        let mut words = std::mem::take(&mut words);
        match (words[0].strip_prefix('.'), commands.last_mut()) {
            (Some(command), _) => {
                let (name, words) = (command.to_ascii_lowercase(), words.split_off(1));
                commands.push(Command { line, name, words, rows: Vec::new() });
            }
            (None, Some(last)) if last.name == "names" => last.rows.push((line, words)),
            // A title, or the rows of a command that is refused.
            (None, None) => {}
            (None, Some(last)) if last.name == "start_kiss" || last.name.len() == 1 => {}
            _ => {
                return Err(at_line(
                    name,
                    line,
                    format!("expected a command such as .names, but found {}", quoted(content)),
                ));
            }
        }
    }
    Ok(commands)
}

/// One use of a model.
#[derive(Default)]
struct Scope<'a> {
    /// What the names of its own signals start with. It is empty for the circuit itself.
    prefix: String,
    /// The outer signal on each of its ports.
    ports: HashMap<&'a str, Signal<'a>>,
    depth: usize,
}

impl<'a> Scope<'a> {
    fn signal(&self, name: &'a str) -> Signal<'a> {
        match self.ports.get(name) {
            Some(outer) => outer.clone(),
            None if self.depth == 0 => name.into(),
            None => format!("{} {name}", self.prefix).into(),
        }
    }
}

struct Reader<'c, 'a> {
    file: &'a str,
    models: HashMap<&'a str, &'c [Command<'a>]>,
    wiring: Wiring<'a>,
    instances: usize,
    /// The words read so far. A short file can ask for very many.
    work: usize,
    /// The latches that name a clock, each with that.
    clocked: Vec<(Signal<'a>, Trigger, Signal<'a>)>,
}

impl<'c, 'a> Reader<'c, 'a> {
    fn model(&mut self, commands: &'c [Command<'a>], scope: &Scope<'a>) -> Result<()> {
        for command in commands {
            let Command { line, name, words, rows } = command;
            self.work += 1 + words.len() + rows.len();
            if self.work > MAX_ARCS {
                return Err(self.error(
                    command,
                    format!("the circuit is over the limit of {MAX_ARCS} connections"),
                ));
            }
            let mut signals = words.iter().map(|word| scope.signal(word));
            match (name.as_str(), &words[..]) {
                ("inputs" | "outputs", _) if scope.depth > 0 => {}
                ("inputs", _) => signals.try_for_each(|input| {
                    self.wiring.gate(*line, input, GateKind::Input, Vec::new())
                })?,
                ("outputs", _) => self.wiring.outputs.extend(signals.map(|output| (*line, output))),
                ("names", [_, ..]) => self.cover(command, signals.collect())?,
                ("latch", [_, _, rest @ ..]) if rest.len() <= 3 => self.latch(command, scope)?,
                ("conn" | "barbuf", [from, to]) => {
                    self.wiring.gate(
                        *line,
                        scope.signal(to),
                        GateKind::Buffer,
                        vec![scope.signal(from)],
                    )?;
                }
                ("subckt", [model, ports @ ..]) => self.instance(command, model, ports, scope)?,
                // What follows says where the outputs do not matter, which changes none of them.
                ("exdc", _) => break,
                ("names" | "latch" | "conn" | "subckt", _) => {
                    return Err(self
                        .error(command, format!("this .{name} has too few or too many signals")));
                }
                (name, _) if REMARKS.contains(&name) => {}
                (name, _) if TIMING.iter().any(|start| name.starts_with(start)) => {
                    let note = "Every wire has a delay of 1, so the file's timing is ignored";
                    self.wiring.notes.name(note, &format!(".{name}"));
                }
                _ => {
                    return Err(self.error(
                        command,
                        format!("{} is not read; {FLATTEN}", quoted(&format!(".{name}"))),
                    ));
                }
            }
        }
        Ok(())
    }

    fn instance(
        &mut self,
        command: &Command,
        model: &str,
        ports: &[&'a str],
        outer: &Scope<'a>,
    ) -> Result<()> {
        let Some(&commands) = self.models.get(model) else {
            if self.flip_flop_with_reset(command, model, ports, outer)? {
                return Ok(());
            }
            return Err(self.error(
                command,
                format!("the .subckt {} is not defined in this file; {FLATTEN}", quoted(model)),
            ));
        };
        if outer.depth == MAX_NESTING {
            return Err(self.error(
                command,
                format!("models are nested deeper than the limit of {MAX_NESTING}"),
            ));
        }
        let declared = commands
            .iter()
            .filter(|command| matches!(command.name.as_str(), "inputs" | "outputs" | "clock"));
        let declared: HashSet<_> = declared.flat_map(|command| &command.words).collect();
        let connect = |port: &&'a str| match port
            .split_once('=')
            .filter(|(inner, _)| declared.contains(inner))
        {
            Some((inner, signal)) => Ok((inner, outer.signal(signal))),
            None => {
                Err(self
                    .error(command, format!("{} joins no port of {}", quoted(port), quoted(model))))
            }
        };
        let ports = ports.iter().map(connect).collect::<Result<_>>()?;
        self.instances += 1;
        let prefix = format!("{model:.40} {}", self.instances);
        self.model(commands, &Scope { prefix, ports, depth: outer.depth + 1 })
    }

    fn latch(&mut self, command: &Command<'a>, scope: &Scope<'a>) -> Result<()> {
        let (words, signal) = (&command.words, scope.signal(command.words[1]));
        let first = words.last().filter(|_| words.len() % 2 == 1).copied();
        match first {
            Some("0" | "1") => {}
            None | Some("2" | "3") => {
                self.wiring.notes.name("Latches without a first value start at 0", &signal)
            }
            Some(other) => {
                return Err(self.error(
                    command,
                    format!("the first value {} should be 0, 1, 2 or 3", quoted(other)),
                ));
            }
        }
        if let [_, _, kind, clock, ..] = words[..] {
            let trigger = match kind.to_ascii_lowercase().as_str() {
                "re" => Trigger::Rising,
                "fe" => Trigger::Falling,
                "ah" | "al" | "as" => Trigger::Level,
                _ => {
                    let problem =
                        format!("the type {} should be re, fe, ah, al or as", quoted(kind));
                    return Err(self.error(command, problem));
                }
            };
            // NIL is the clock of the whole circuit.
            if !clock.eq_ignore_ascii_case("nil") {
                self.clocked.push((signal.clone(), trigger, scope.signal(clock)));
            }
        }
        let (inputs, detail) = (vec![scope.signal(words[0])], u32::from(first == Some("1")));
        self.wiring.define(
            signal,
            Definition { line: command.line, kind: GateKind::FlipFlop, inputs, detail },
        )
    }

    /// Yosys's cell `$_DFF_PP0_` and its like: the clock's edge, the level at which it is reset, and
    /// the value that it then takes. Gives whether `cell` is one.
    fn flip_flop_with_reset(
        &mut self,
        command: &Command,
        cell: &str,
        ports: &[&'a str],
        scope: &Scope<'a>,
    ) -> Result<bool> {
        let code = cell.strip_prefix("$_DFF_").unwrap_or_default().as_bytes();
        let pins = ["C=", "D=", "Q=", "R="]
            .map(|pin| ports.iter().find_map(|port| Some(scope.signal(port.strip_prefix(pin)?))));
        let (
            &[edge @ (b'P' | b'N'), level @ (b'P' | b'N'), value @ (b'0' | b'1'), b'_'],
            [Some(clock), Some(data), Some(output), Some(reset)],
        ) = (code, pins)
        else {
            return Ok(false);
        };
        let (line, high) = (command.line, value == b'1');
        let [next, held] = ["next", "held"].map(|part| Signal::from(format!("{output} {part}")));
        // The reset overrides both what goes in and what comes out.
        let (reset_row, passing_row) =
            ([if level == b'P' { b'1' } else { b'0' }, b'-'], [b'-', value]);
        let function =
            Function::Cover { cubes: vec![cube(&reset_row), cube(&passing_row)], value: high };
        self.wiring.table(line, next.clone(), function.clone(), vec![reset.clone(), data])?;
        self.wiring.table(line, output, function, vec![reset, held.clone()])?;
        let trigger = if edge == b'P' { Trigger::Rising } else { Trigger::Falling };
        self.clocked.push((held.clone(), trigger, clock));
        let (kind, inputs) = (GateKind::FlipFlop, vec![next]);
        self.wiring.define(held, Definition { line, kind, inputs, detail: high.into() })?;
        Ok(true)
    }

    fn cover(&mut self, command: &Command, mut inputs: Vec<Signal<'a>>) -> Result<()> {
        let (line, output) = (command.line, inputs.pop().unwrap_or_default());
        let (mut patterns, mut value) = (Vec::new(), None);
        for (line, words) in &command.rows {
            let row = words.concat();
            let (pattern, digit) = row.split_at_checked(inputs.len()).unwrap_or_default();
            let problem = if !matches!(digit, "0" | "1")
                || !pattern.bytes().all(|byte| b"01-".contains(&byte))
            {
                format!(
                    "expected {} of 0, 1 or -, and then 0 or 1, but found {}",
                    inputs.len(),
                    quoted(&words.join(" "))
                )
            } else if *value.get_or_insert(digit == "1") != (digit == "1") {
                "the rows of one cover must all end in 1, or all in 0".to_owned()
            } else {
                patterns.push(pattern.as_bytes().to_vec());
                continue;
            };
            return Err(at_line(self.file, *line, problem));
        }
        let value = value.unwrap_or(true);
        if inputs.len() <= Function::MAX_INPUTS {
            let cubes = patterns.iter().map(|pattern| cube(pattern)).collect();
            return self.wiring.table(line, output, Function::Cover { cubes, value }, inputs);
        }
        // A wider cover becomes a gate for each piece of a row, an AND for the row and an OR for all.
        let mut rows = Vec::new();
        for (row, pattern) in patterns.iter().enumerate() {
            let mut pieces = Vec::new();
            for (piece, inputs) in
                pattern.chunks(Function::MAX_INPUTS).zip(inputs.chunks(Function::MAX_INPUTS))
            {
                let signal: Signal = format!("{output} {row}.{}", pieces.len()).into();
                pieces.push(signal.clone());
                self.wiring.table(
                    line,
                    signal,
                    Function::Cover { cubes: vec![cube(piece)], value: true },
                    inputs.to_vec(),
                )?;
            }
            let signal: Signal = format!("{output} {row}").into();
            rows.push(signal.clone());
            self.wiring.gate(line, signal, GateKind::And, pieces)?;
        }
        self.wiring.gate(line, output, if value { GateKind::Or } else { GateKind::Nor }, rows)
    }

    fn error(&self, command: &Command, problem: String) -> Error {
        at_line(self.file, command.line, problem)
    }
}

fn cube(pattern: &[u8]) -> (u32, u32) {
    let bits = |test: fn(u8) -> bool| {
        pattern.iter().rfold(0, |bits, &digit| bits << 1 | u32::from(test(digit)))
    };
    (bits(|digit| digit != b'-'), bits(|digit| digit == b'1'))
}
