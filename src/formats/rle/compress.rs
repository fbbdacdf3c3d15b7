//! Choosing the runs. Whatever lies between them goes into literal blocks, the full ones first.

use super::blocks::{Block, MAX_LITERAL, MAX_RUN, MIN_RUN};
use crate::base::{Result, allocation};

/// Takes a run wherever one starts, and as much of it as a block holds.
pub fn as_gbagfx(data: &[u8], packed: &mut Vec<u8>) -> Result<()> {
    write(data, packed, |at| match data[at..] {
        [a, b, c, ..] if (a == b) & (a == c) => {
            let most = data[at..].iter().take(MAX_RUN);
            most.take_while(|&&byte| byte == a).count()
        }
        _ => 0,
    })
}

/// Takes the runs that give the fewest bytes.
///
/// One backward pass keeps, for each position, the cheapest way from there to the end. Of equally
/// cheap ways it keeps the one whose first literal block has the most room, since room can save
/// one flag at most.
pub fn fewest(data: &[u8], packed: &mut Vec<u8>) -> Result<()> {
    const RING: usize = (MAX_RUN + 1).next_power_of_two();
    let mut runs = allocation::zeros::<u8>(data.len())?;
    let mut costs = [0u32; RING];
    let (mut cost, mut room, mut equal) = (0, 0, 0);
    for at in (0..data.len()).rev() {
        let continues = data.get(at + 1) == Some(&data[at]);
        equal = if continues { MAX_RUN.min(equal + 1) } else { 1 };
        (cost, room) = match room {
            0 => (cost + 2, MAX_LITERAL - 1),
            _ => (cost + 1, room - 1),
        };
        // Cutting the front off the next block costs nothing unless that leaves too short a run,
        // so one of the three longest runs is as good as any.
        for run in (MIN_RUN..=equal).rev().take(MIN_RUN) {
            let with_run = costs[(at + run) % RING] + 2;
            if with_run < cost {
                (cost, room, runs[at]) = (with_run, 0, run as u8);
            }
        }
        costs[at % RING] = cost;
    }
    write(data, packed, |at| runs[at].into())
}

/// `run_at` gives the length of the run to take at a position, or 0 for a literal.
fn write(data: &[u8], packed: &mut Vec<u8>, run_at: impl Fn(usize) -> usize) -> Result<()> {
    allocation::reserve(packed, data.len() + data.len() / MAX_LITERAL + 4)?;
    let mut at = 0;
    while at < data.len() {
        let next = (at..data.len()).find(|&at| run_at(at) > 0);
        for bytes in data[at..next.unwrap_or(data.len())].chunks(MAX_LITERAL) {
            Block::Literal(bytes).write(packed);
        }
        let Some(start) = next else { break };
        let run = run_at(start);
        Block::Run(data[start], run).write(packed);
        at = start + run;
    }
    Ok(())
}
