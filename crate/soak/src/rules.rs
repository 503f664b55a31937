//! Random throttling rules in JavaScript.

use model::Random;

const QUANTITIES: [&str; 9] = [
    "(now.next - now.gvt)",
    "(now.clock - now.gvt)",
    "Math.max(now.next - now.minimumFutureTime, -1)",
    "now.uncommitted",
    "(now.executed % 5)",
    "(now.rolledBack % 3)",
    "now.processor",
    "((now.seconds * 1e6) % 4)",
    "(memory.asked.push(now) > 3 ? memory.asked.splice(0).length : 0)",
];

fn answer(random: &mut Random, depth: u32, longest: f64) -> String {
    let quantity = QUANTITIES[random.below(QUANTITIES.len() as u32) as usize];
    match random.below(if depth == 0 { 4 } else { 7 }) {
        0 => "0".into(),
        1 => "Infinity".into(),
        2 => format!("{:e}", longest * random.uniform()),
        3 => format!("Math.min({quantity}, 1) * {longest:e}"),
        _ => {
            let [then, otherwise] = [(); 2].map(|()| answer(random, depth - 1, longest));
            format!("({quantity} > {} ? {then} : {otherwise})", random.below(3))
        }
    }
}

pub(super) fn rule(random: &mut Random, simulated: bool) -> String {
    // On a real clock, waits must stay short.
    let longest = if simulated { [1e-7, 1e-4, 10.0][random.below(3) as usize] } else { 1e-5 };
    let mut text = "export const start = () => ({ asked: [] });\n".to_owned();
    for name in ["delay", "hold"].into_iter().take(1 + random.below(2) as usize) {
        text +=
            &format!("export const {name} = (now, memory) => {};\n", answer(random, 2, longest));
    }
    text
}
