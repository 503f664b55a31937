use super::*;
use crate::warm_up::Period;
use crate::{Conditions, Key, Lp, Note, Random, Report, Statistic, WarmUp};

fn observe(collector: &mut Collector, lp: Lp, value: f64) {
    collector.note(lp, Key::ZERO, &Note::Observe { name: *b"stay\0\0\0", value });
}

fn report(collector: Collector, end: f64) -> Report {
    let mut report = Report::default();
    collector.report(Period { warm_up: WarmUp::default(), cuts: Vec::new(), end }, &mut report);
    report
}

#[test]
fn figures_are_those_of_the_values() {
    let mut collector = Collector::new(&Conditions::new(0, 10.0));
    for (lp, value) in [(0, 2.0), (3, 4.0), (0, 4.0), (3, 6.0), (3, -1.0)] {
        observe(&mut collector, lp, value);
    }
    for (lp, time, value) in [(0, 0.0, 2.0), (0, 5.0, 4.0), (1, 8.0, 5.0)] {
        collector.note(lp, Key::first_at(time), &Note::Level { name: *b"jobs\0\0\0", value });
    }
    let statistics = report(collector, 10.0).statistics;
    let (Statistic::Observed(stay), Statistic::Level(jobs)) =
        (&statistics["stay"], &statistics["jobs"])
    else {
        panic!("{statistics:?}");
    };
    assert_eq!((stay.count, stay.mean, stay.min, stay.max), (5, 3.0, -1.0, 6.0));
    assert!((stay.deviation - 7f64.sqrt()).abs() < 1e-14);
    assert_eq!((stay.histogram.start, stay.histogram.width), (-1.0, 1.0));
    assert_eq!(stay.histogram.counts, [1, 0, 0, 1, 0, 2, 0, 1]);
    assert_eq!((stay.lps[1].lp, stay.lps[1].count, stay.lps[1].mean), (3, 3, 3.0));
    assert_eq!((jobs.mean, jobs.min, jobs.max, jobs.lps[0].min), (2.0, 0.0, 5.0, 2.0));
}

#[test]
fn moving_lps_between_collectors_changes_no_bit() {
    for seed in 0..200 {
        let mut random = Random::new(seed, 0);
        let (centre, spread) = (random.normal(0.0, 10.0), libm::exp(random.normal(0.0, 20.0)));
        let end_time = if seed % 2 == 0 { 1000.0 } else { f64::INFINITY };
        let conditions = Conditions { warm_up: WarmUp::Auto, ..Conditions::new(0, end_time) };
        let mut whole = Collector::new(&conditions);
        let (mut parts, mut clocks) = ([(); 3].map(|()| whole.clone()), [0.0; 7]);
        for round in 0..4 {
            let part_of = |lp: Lp| (lp * round) as usize % 3;
            for old in std::mem::take(&mut parts) {
                old.deal(&mut parts.each_mut(), part_of);
            }
            for _ in 0..50 {
                let (lp, value) = (random.below(7), random.normal(centre, spread));
                clocks[lp as usize] += random.between(0.0, 2.0 * f64::from(lp + 1));
                let (key, name) = (Key::first_at(clocks[lp as usize]), *b"stay\0\0\0");
                for note in [Note::Observe { name, value }, Note::Level { name, value }] {
                    whole.note(lp, key, &note);
                    parts[part_of(lp)].note(lp, key, &note);
                }
            }
        }
        let mut joined = Collector::default();
        parts.into_iter().for_each(|part| part.deal(&mut [&mut joined], |_| 0));
        let expected = report(whole, 1000.0).statistics;
        assert_eq!(report(joined, 1000.0).statistics, expected, "seed {seed}");
        let Statistic::Observed(stay) = &expected["stay"] else { panic!("{expected:?}") };
        assert_eq!(stay.histogram.counts.iter().sum::<u64>(), 200);
    }
}

#[test]
fn all_names_are_kept_and_lines_are_bounded() {
    let mut collector = Collector::new(&Conditions::new(0, 10.0));
    for index in (0..5000u32).rev() {
        let [a, b, c, d] = format!("{index:04}").into_bytes()[..] else { unreachable!() };
        let key = Key::first_at(index.into());
        collector.note(0, key, &Note::Observe { name: [a, b, c, d, 0, 0, 0], value: 1.0 });
        collector.note(index, key, &Note::Log);
    }
    let report = report(collector, 1.0);
    assert_eq!(report.statistics.len(), 5000);
    assert!(report.log.iter().map(|line| line.lp).eq(0..1000));
    assert_eq!(report.notes[0], "The log has the first 1000 of 5000 lines.");
}
