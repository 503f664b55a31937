//! A script's LPs and the links between them.

use model::{Links, Lp};

use crate::fault::{Fault, Outcome, fail};
use crate::heap::Frozen;
use crate::value::{MAX_WORDS, Value, tag};

/// A link: from, to, and the least delay.
pub type Link = (Lp, Lp, f64);

pub struct Network {
    pub lps: u32,
    /// Of all links, if any LP may send to any other.
    lookahead: f64,
    /// Sorted and distinct.
    links: Option<Vec<Link>>,
    /// Where each LP's links begin, and where the last one's end.
    starts: Vec<usize>,
    /// Where the headers of the `neighbours` arrays begin in the frozen arena.
    headers: usize,
}

impl Network {
    /// Adds each LP's `neighbours` to `frozen`.
    pub fn new(
        lps: u32,
        mut links: Option<Vec<Link>>,
        lookahead: f64,
        frozen: &mut Frozen,
    ) -> Outcome<Self> {
        let (count, words) = (lps as usize, &mut frozen.words);
        let (data, mut starts) = (words.len(), Vec::new());
        if let Some(links) = &mut links {
            links.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
            links.dedup_by_key(|link| (link.0, link.1));
            starts.extend((0..=lps).map(|lp| links.partition_point(|link| link.0 < lp)));
            words.extend(links.iter().map(|link| f64::from(link.1).to_bits()));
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
        Ok(Self { lps, lookahead, links, starts, headers })
    }

    #[inline]
    pub fn neighbours(&self, lp: Lp) -> Value {
        Value::frozen(tag::ARRAY, self.headers + 2 * lp as usize)
    }

    /// Holds a send to the links. Otherwise a script would fail under conservative protocols only,
    /// and there only on some partitions.
    #[inline]
    pub fn check(&self, from: Lp, to: Lp, delay: f64) -> Outcome<()> {
        if from == to || to >= self.lps {
            return Ok(());
        }
        let mut least = self.lookahead;
        if let Some(links) = &self.links {
            let own = &links[self.starts[from as usize]..self.starts[from as usize + 1]];
            let Ok(found) = own.binary_search_by_key(&to, |link| link.1) else {
                fail!(
                    "no link leads from LP {from} to LP {to}; send to one of `lp.neighbours`, or \
                     export `lps` without `links` to let any LP send to any other"
                );
            };
            least = own[found].2;
        }
        if delay < least {
            return Err(too_soon(delay, least));
        }
        Ok(())
    }

    pub fn links(&self) -> Links {
        match &self.links {
            Some(links) => Links::arcs(links.iter().copied()),
            None => Links::all(self.lookahead),
        }
    }
}

/// Shows as few digits of the delay as tell it from the lookahead.
#[cold]
fn too_soon(delay: f64, lookahead: f64) -> Fault {
    let mut rounded = (4..=17).map(|digits| model::rounded(delay, digits));
    let delay = rounded.find(|&shown| shown < lookahead).unwrap_or(delay);
    Fault::new(format_args!("the delay, {delay}, is less than the link's lookahead, {lookahead}"))
}
