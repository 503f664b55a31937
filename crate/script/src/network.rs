//! A script's LPs and the links between them.

use model::{Links, Lp};

use crate::fault::{Fault, Outcome, fail};
use crate::heap::{Frozen, item_range};
use crate::value::{MAX_WORDS, Value, tag};

/// A link: from, to, and the least delay.
pub type Link = (Lp, Lp, f64);

pub struct Network {
    pub lps: u32,
    /// Of all links, if they are alike. Otherwise `lookaheads` has each, in the order of the lists.
    lookahead: f64,
    lookaheads: Vec<f64>,
    /// Whether an LP may send only to its `neighbours`, which then are sorted.
    has_links: bool,
    /// Where those lists begin in the frozen arena, and where their headers do.
    data: usize,
    headers: usize,
}

impl Network {
    /// Adds each LP's `neighbours` to `frozen`.
    pub fn new(
        lps: u32,
        mut links: Option<Vec<Link>>,
        mut lookahead: f64,
        frozen: &mut Frozen,
    ) -> Outcome<Self> {
        let (count, words) = (lps as usize, &mut frozen.words);
        let (data, mut starts, mut lookaheads) = (words.len(), Vec::new(), Vec::new());
        if let Some(links) = &mut links {
            links.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
            links.dedup_by_key(|link| (link.0, link.1));
            starts.extend((0..=lps).map(|lp| links.partition_point(|link| link.0 < lp)));
            words.extend(links.iter().map(|link| f64::from(link.1).to_bits()));
            lookahead = links.first().map_or(lookahead, |link| link.2);
            if links.iter().any(|link| link.2 != lookahead) {
                lookaheads.extend(links.iter().map(|link| link.2));
            }
        } else {
            // All the others, from the next one round: stretches of one list, twice over.
            words.extend((0..lps).chain(0..lps).map(|lp| f64::from(lp).to_bits()));
        }
        let headers = words.len();
        if headers + 2 * count >= MAX_WORDS {
            fail!("the script's data and links need more than 128 MB");
        }
        for lp in 0..count {
            let (first, length) = match links {
                Some(_) => (starts[lp], starts[lp + 1] - starts[lp]),
                None => (lp + 1, count - 1),
            };
            frozen.add_view(data + first, length);
        }
        Ok(Self { lps, lookahead, lookaheads, has_links: links.is_some(), data, headers })
    }

    #[inline]
    pub fn neighbours(&self, lp: Lp) -> Value {
        Value::frozen(tag::ARRAY, self.headers + 2 * lp as usize)
    }

    /// Of the link whose end lies at `place` in the frozen arena.
    fn lookahead_at(&self, place: usize) -> f64 {
        self.lookaheads.get(place - self.data).copied().unwrap_or(self.lookahead)
    }

    /// Holds a send to the links. Otherwise a script would fail under conservative protocols only,
    /// and there only on some partitions.
    pub fn check(&self, frozen: &Frozen, from: Lp, to: Lp, delay: f64) -> Outcome<()> {
        if to >= self.lps {
            return Ok(());
        }
        let mut least = self.lookahead;
        if self.has_links {
            let own = item_range(&frozen.words, self.neighbours(from));
            let Ok(found) = frozen.words[own.clone()].binary_search(&f64::from(to).to_bits())
            else {
                fail!(
                    "no link leads from LP {from} to LP {to}; send to one of `lp.neighbours`, or \
                     export `lps` without `links` to let any LP send to any other"
                );
            };
            least = self.lookahead_at(own.start + found);
        }
        if delay < least { Err(too_soon(delay, least)) } else { Ok(()) }
    }

    pub fn links(&self, frozen: &Frozen) -> Links {
        if !self.has_links {
            return Links::all(self.lookahead);
        }
        Links::arcs((0..self.lps).flat_map(|from| {
            let link =
                move |at| (from, Value(frozen.words[at]).float() as Lp, self.lookahead_at(at));
            item_range(&frozen.words, self.neighbours(from)).map(link)
        }))
    }
}

/// Shows as few digits of the delay as tell it from the lookahead.
#[cold]
fn too_soon(delay: f64, lookahead: f64) -> Fault {
    let mut rounded = (4..=17).map(|digits| model::rounded(delay, digits));
    let delay = rounded.find(|&shown| shown < lookahead).unwrap_or(delay);
    Fault::new(format_args!("the delay, {delay}, is less than the link's lookahead, {lookahead}"))
}
