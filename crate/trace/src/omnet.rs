//! OMNeT++ event logs, from version 4 on. A line is a code, and then keys with their values.

use std::io::BufRead;

use foldhash::{HashMap, HashSet};

use crate::draft::{Cause, Draft, Problem};
use crate::stream::{Stream, at_line, number, unreadable};

pub(crate) fn fits(head: &str) -> bool {
    let is_header = |line: &str| line.starts_with("SB ") && line.contains(" rid ");
    head.lines().take(200).any(|line| line.starts_with("E # ") || is_header(line))
}

/// The words of a line. One in double quotes may hold spaces and escaped quotes.
fn words(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let is_quoted = *rest.first()? == b'"';
        let (start, mut is_escaped) = (usize::from(is_quoted), false);
        let ends = |&byte: &u8| match is_quoted {
            true if std::mem::take(&mut is_escaped) => false,
            true => {
                is_escaped = byte == b'\\';
                byte == b'"'
            }
            false => byte.is_ascii_whitespace(),
        };
        let end = rest[start..].iter().position(ends).map_or(rest.len(), |length| start + length);
        let word = &rest[start..end];
        rest = rest.get(end + 1..).unwrap_or_default();
        Some(word)
    })
}

/// The values of these keys, which are empty where the line has none.
fn values<'a, const N: usize>(line: &'a [u8], keys: [&[u8]; N]) -> [&'a [u8]; N] {
    let (mut found, mut words) = ([&line[..0]; N], words(line).skip(1));
    while let Some((key, value)) = words.next().zip(words.next()) {
        keys.iter().position(|&wanted| wanted == key).into_iter().for_each(|at| found[at] = value);
    }
    found
}

#[derive(Default)]
struct Log {
    /// Each module's full path, by its id.
    paths: HashMap<Vec<u8>, Vec<u8>>,
    calls: HashSet<[u32; 2]>,
    /// Whether the lines belong to an event of the model, and not to its set-up.
    is_running: bool,
    first_number: Option<u64>,
    last_number: u64,
    skipped: u64,
}

impl Log {
    /// A module that is deleted and made again under its name is the same entity.
    fn entity(&self, module: &[u8], draft: &mut Draft) -> Result<u32, Problem> {
        Ok(match self.paths.get(module) {
            Some(path) => draft.entities.number(path),
            None => {
                let id: i64 = number("the module", module)?;
                draft.entities.number(format!("module {id}").as_bytes())
            }
        })
    }

    fn read(&mut self, line: &[u8], draft: &mut Draft) -> Result<(), Problem> {
        match line.split(|&byte| byte == b' ').next().unwrap_or_default() {
            b"E" => {
                let [id, time, module, cause] = values(line, [b"#", b"t", b"m", b"ce"]);
                let id: u64 = number("the event's number", id)?;
                if id == 0 && draft.len() > 0 {
                    return Err("a second run starts here; keep one run to a file".to_owned());
                } else if id == 0 {
                    return Ok(());
                }
                self.skipped += id.saturating_sub(self.last_number + 1);
                (self.is_running, self.last_number) = (true, id);
                let cause: i64 = if cause.is_empty() { -1 } else { number("the cause", cause)? };
                let (entity, time) = (self.entity(module, draft)?, number("the time", time)?);
                // What was pending when the recording began has waited for all that it must.
                let first = *self.first_number.get_or_insert(id);
                let cause = u64::try_from(cause).ok().filter(|&cause| cause >= first);
                draft.push(entity, time, Cause::Id(id, cause))?;
            }
            // A snapshot describes a module that the recording did not see created.
            b"MC" | b"MF" => {
                let [id, parent, name] = values(line, [b"id", b"pid", b"n"]);
                let path = self.paths.get(parent).map(|parent| [parent, &b"."[..], name].concat());
                if !name.is_empty() {
                    self.paths.insert(id.to_vec(), path.unwrap_or_else(|| name.to_vec()));
                }
            }
            b"MB" | b"CMB" if self.is_running => {
                let ends = values(line, [b"sm", b"tm"]);
                // A channel is a component too, and has no module.
                if ends.iter().all(|&module| self.paths.contains_key(module)) {
                    self.calls.insert([self.entity(ends[0], draft)?, self.entity(ends[1], draft)?]);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

pub(crate) fn read(stream: &mut Stream, draft: &mut Draft) -> Result<(), Problem> {
    let (mut log, mut line, mut has_ended) = (Log::default(), Vec::new(), false);
    for count in 1.. {
        line.clear();
        if stream.read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
            break;
        }
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii_end();
        if text == b"SE" || text.starts_with(b"SE ") {
            // Modules call each other as they finish, too.
            (has_ended, log.is_running) = (true, false);
        } else if line.ends_with(b"\n") || !values(text, [b"msg"])[0].is_empty() {
            log.read(text, draft).map_err(|problem| at_line(count, problem))?;
        } else if !has_ended {
            draft.mark_cut_off();
        }
    }
    if log.skipped > 0 {
        draft.legend.notes.push(format!("The log leaves out {} of the run's events.", log.skipped));
    }
    draft.legend.counts_seconds = true;
    draft.ties.extend(log.calls);
    Ok(())
}
