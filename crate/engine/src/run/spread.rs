//! A cut that is spread over ranks, each of which holds the share of its own LPs.
//!
//! Every rank must call these together, and all get the same error.

use kernel::{AnyCut, Envelope, Reader, Share, Wire, Writer};
use model::{Lp, Result};

use crate::seam::ranks::Ranks;

/// Takes each piece of a cut.
pub(super) type Sink<'a> = &'a mut dyn FnMut(Vec<u8>) -> Result<()>;

/// After an error it still receives the rest, so that the ranks stay in step.
fn try_all<T>(mut items: impl Iterator<Item = T>, take: impl FnMut(T) -> Result<()>) -> Result<()> {
    items.try_for_each(take).inspect_err(|_| items.for_each(drop))
}

/// Lends `action` the share of one rank, or all of the cut where there are none.
pub(super) fn with_share<T>(
    ranks: Option<Ranks>,
    assignment: &[u16],
    action: impl FnOnce(Share) -> T,
) -> T {
    let Some(ranks) = ranks else { return action(Share::ALL) };
    let has = |lp: Lp| usize::from(assignment[lp as usize]) == ranks.own;
    action(Share { has: &has, is_first: ranks.is_first() })
}

/// An event that is cancelled is still with its sender, or else with its receiver, who is told.
pub(super) fn pool_cancelled(ranks: Ranks, cancelled: &mut Vec<Envelope>) {
    let mut lists: Vec<Writer> = (0..ranks.count).map(|_| Writer::default()).collect();
    cancelled.iter().for_each(|&envelope| lists[envelope.to.processor()].envelope(envelope));
    for (to, list) in lists.into_iter().enumerate().filter(|list| list.0 != ranks.own) {
        if !list.0.is_empty() {
            ranks.send_piece(to, list.0);
        }
        ranks.send_piece(to, Vec::new());
    }
    for list in ranks.others().flat_map(|from| ranks.pieces_from(from)) {
        let mut reader = Reader(&list);
        cancelled.extend(std::iter::from_fn(|| reader.envelope().ok()));
    }
}

/// Moves each LP, with its events, to the rank that `assignment` gives it.
pub(super) fn migrate(
    ranks: Ranks,
    wire: &dyn Wire,
    cut: &mut dyn AnyCut,
    assignment: &[u16],
) -> Result<()> {
    let parts = wire.divide(cut, ranks.count, ranks.own, &|lp| assignment[lp as usize].into());
    let mut written = Ok(());
    for (to, part) in parts.into_iter().enumerate().filter(|part| part.0 != ranks.own) {
        written = written.and(wire.write_cut(&*part, &mut |piece| ranks.send_piece(to, piece)));
        ranks.send_piece(to, Vec::new());
    }
    with_share(Some(ranks), assignment, |share| {
        let pieces = ranks.others().flat_map(|from| ranks.pieces_from(from));
        let read = try_all(pieces, |piece| wire.read_piece(cut, &piece, share));
        ranks.agree(written.and(read))?;
        ranks.agree(wire.arrange(cut, share))
    })
}

/// Sends this rank's share to the first rank, piece by piece.
pub(super) fn send_home(ranks: Ranks, wire: &dyn Wire, cut: &dyn AnyCut) -> Result<()> {
    let written = wire.write_cut(cut, &mut |piece| {
        ranks.send_piece(0, piece);
        ranks.let_pieces_go();
    });
    ranks.send_piece(0, Vec::new());
    ranks.agree(written)
}

/// What the first rank does while the others [`send_home`]. `so_far` is its own outcome.
pub(super) fn take_home(ranks: Ranks, so_far: Result<()>, sink: Sink) -> Result<()> {
    let taken = try_all(ranks.others().flat_map(|from| ranks.pieces_from(from)), sink);
    ranks.agree(so_far.and(taken))
}

/// Reads this rank's share of the `pieces`, which only the first rank has.
pub(super) fn scatter(
    ranks: Ranks,
    mut pieces: impl Iterator<Item = Result<Vec<u8>>>,
    sink: Sink,
) -> Result<()> {
    if !ranks.is_first() {
        return ranks.agree(try_all(ranks.pieces_from(0), sink));
    }
    let read = pieces.try_for_each(|piece| {
        let piece = piece?;
        for to in ranks.others() {
            ranks.send_piece(to, piece.clone());
            ranks.let_pieces_go();
        }
        sink(piece)
    });
    ranks.others().for_each(|to| ranks.send_piece(to, Vec::new()));
    ranks.agree(read)
}
