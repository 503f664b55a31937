//! Draws from the usual distributions. They are written over `libm`, and so are the same on every
//! target and in every release. Where there is an inverse, a draw takes one number from the stream.

use libm::{exp, floor, log, log1p, pow, sqrt};

use crate::Random;

/// Counts up to about this are drawn one by one, and larger ones are first halved or so.
const FEW: f64 = 24.0;
/// Beyond this, not every whole number is an `f64`.
const MAX_COUNT: f64 = 9e15;

fn is_positive(number: f64) -> bool {
    number > 0.0 && number.is_finite()
}

/// What is wrong with the arguments of the draw `name`, if anything is.
#[doc(hidden)]
pub fn draw_needs(name: &str, arguments: &[f64]) -> Option<&'static str> {
    let is_chance = |p: f64| (0.0..=1.0).contains(&p);
    let (holds, needs) = match (name, arguments) {
        ("between", &[low, high]) => (low <= high && (high - low).is_finite(), "low ≤ high"),
        ("triangular", &[low, mode, high]) => {
            (low <= mode && mode <= high && (high - low).is_finite(), "low ≤ mode ≤ high")
        }
        ("lognormal", &[mean, deviation]) => (
            is_positive(mean) && (deviation == 0.0 || is_positive(deviation)),
            "the mean of the value itself, above 0, and its deviation, from 0",
        ),
        ("poisson", &[mean]) => ((0.0..=MAX_COUNT).contains(&mean), "a mean from 0 to 9e15"),
        ("binomial", &[n, p]) => (
            (0.0..=MAX_COUNT).contains(&n) && n == floor(n) && is_chance(p),
            "a whole number from 0, and a probability from 0 to 1",
        ),
        ("geometric", &[p]) => (p > 0.0 && is_chance(p), "a probability above 0, and up to 1"),
        ("pick", weights) => (
            weights.iter().all(|&weight| weight >= 0.0) && is_positive(weights.iter().sum()),
            "weights from 0, of which one is above 0",
        ),
        _ => (arguments.iter().copied().all(is_positive), "two numbers above 0"),
    };
    (!holds).then_some(needs)
}

/// What is wrong with the arguments of `interarrival`, if anything is.
#[doc(hidden)]
pub fn schedule_needs(times: &[f64], rates: &[f64], period: f64) -> Option<&'static str> {
    let (Some(&first), Some(&last)) = (times.first(), times.last()) else {
        return Some("at least one time");
    };
    let needs = [
        (times.len() == rates.len(), "a rate for each time"),
        (first >= 0.0 && times.is_sorted_by(|a, b| a < b), "times from 0, in rising order"),
        (rates.iter().all(|rate| (0.0..f64::INFINITY).contains(rate)), "rates from 0"),
        (period > last, "a period that is longer than the last time"),
    ];
    needs.into_iter().find(|(holds, _)| !holds).map(|(_, needs)| needs)
}

#[track_caller]
fn check(name: &str, arguments: &[f64]) {
    if let Some(needs) = draw_needs(name, arguments) {
        panic!("`{name}` needs {needs}, and has {arguments:?}");
    }
}

/// Each of these panics if its arguments give no distribution.
impl Random {
    /// Uniform from `low` to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        check("between", &[low, high]);
        low + (high - low) * self.uniform()
    }

    /// From `low` to `high`, and likeliest at `mode`.
    pub fn triangular(&mut self, low: f64, mode: f64, high: f64) -> f64 {
        check("triangular", &[low, mode, high]);
        let (share, width) = (self.uniform(), high - low);
        match share * width < mode - low {
            true => low + sqrt(share * width) * sqrt(mode - low),
            false => high - sqrt((1.0 - share) * width) * sqrt(high - mode),
        }
    }

    /// With this mean and standard deviation of the value itself, not of its logarithm.
    pub fn lognormal(&mut self, mean: f64, deviation: f64) -> f64 {
        check("lognormal", &[mean, deviation]);
        let variance = log1p((deviation / mean) * (deviation / mean));
        mean * exp(self.normal(-variance / 2.0, sqrt(variance)))
    }

    /// Its mean is `shape` × `scale`.
    pub fn gamma(&mut self, shape: f64, scale: f64) -> f64 {
        check("gamma", &[shape, scale]);
        let (factor, exponent) = self.unit_gamma(shape);
        scale * factor * exp(exponent)
    }

    /// With a `shape` of 1 it is exponential.
    pub fn weibull(&mut self, shape: f64, scale: f64) -> f64 {
        check("weibull", &[shape, scale]);
        scale * pow(self.inverse_exponential(), 1.0 / shape)
    }

    /// From 0 to 1, with the mean a ÷ (a + b).
    pub fn beta(&mut self, a: f64, b: f64) -> f64 {
        check("beta", &[a, b]);
        let (own, other) = (self.unit_gamma(a), self.unit_gamma(b));
        1.0 / (1.0 + other.0 / own.0 * exp(other.1 - own.1))
    }

    /// From `scale` up, with a tail that is the heavier the smaller `shape` is.
    pub fn pareto(&mut self, shape: f64, scale: f64) -> f64 {
        check("pareto", &[shape, scale]);
        scale * exp(self.inverse_exponential() / shape)
    }

    /// The number of events in a time in which `mean` are expected.
    pub fn poisson(&mut self, mut mean: f64) -> u64 {
        check("poisson", &[mean]);
        // The time of a later event splits the count (Ahrens and Dieter, 1974).
        let mut count = 0;
        while mean > FEW {
            let events = floor(mean * 0.875);
            let time = self.gamma(events, 1.0);
            if time >= mean {
                return count + self.binomial(events as u64 - 1, mean / time);
            }
            (count, mean) = (count + events as u64, mean - time);
        }
        let (mut left, mut chance, mut more) = (self.uniform(), exp(-mean), 0);
        while left >= chance && chance > 0.0 {
            (left, more) = (left - chance, more + 1);
            chance *= mean / more as f64;
        }
        count + more
    }

    /// The successes in `n` trials.
    pub fn binomial(&mut self, mut n: u64, mut p: f64) -> u64 {
        check("binomial", &[n as f64, p]);
        // The median of n uniform numbers settles half of them.
        let mut count = 0;
        while n as f64 > FEW {
            let (lower, upper) = (n / 2 + 1, n - n / 2);
            let median = self.beta(lower as f64, upper as f64);
            (count, n, p) = match median < p {
                true => (count + lower, upper - 1, (p - median) / (1.0 - median)),
                false => (count, lower - 1, p / median),
            };
        }
        count + (0..n).filter(|_| self.uniform() < p).count() as u64
    }

    /// The trials up to and including the first success, so at least 1.
    pub fn geometric(&mut self, p: f64) -> u64 {
        check("geometric", &[p]);
        (1.0 + self.inverse_exponential() / -log1p(-p)) as u64
    }

    /// One of the `items`, each with a chance in proportion to its weight.
    pub fn pick<'a, T>(&mut self, items: &'a [T], weights: &[f64]) -> &'a T {
        assert_eq!(items.len(), weights.len(), "`pick` needs a weight for each item");
        &items[self.index_by(weights)]
    }

    /// One of the measured `values`, each as likely as any other.
    pub fn empirical<T: Clone>(&mut self, values: &[T]) -> T {
        assert!(!values.is_empty(), "`empirical` needs at least one value");
        values[self.index_below(values.len())].clone()
    }

    /// The time from `now` to the next arrival, where each of the `rates` holds from its time to
    /// the next, and all repeats after the `period`. If that is infinite, the last rate holds for
    /// ever, and nobody comes before the first time. It is infinite if nobody ever will.
    pub fn interarrival(&mut self, now: f64, times: &[f64], rates: &[f64], period: f64) -> f64 {
        if let Some(needs) = schedule_needs(times, rates, period) {
            panic!("`interarrival` needs {needs}");
        }
        // Stretch `at` ends at `times[at]`, and the last with the period.
        let end = |at: usize| times.get(at).copied().unwrap_or(period);
        let wrapped = if period.is_finite() { rates[rates.len() - 1] } else { 0.0 };
        let rate = |at: usize| at.checked_sub(1).map_or(wrapped, |before| rates[before]);
        let (mut left, mut phase, mut delay) = (self.inverse_exponential(), now % period, 0.0);
        loop {
            for at in times.partition_point(|&time| time <= phase)..=times.len() {
                let length = end(at) - phase;
                if left < rate(at) * length {
                    return delay + left / rate(at);
                }
                (left, delay, phase) = (left - rate(at) * length, delay + length, end(at));
            }
            let length = |at: usize| end(at) - at.checked_sub(1).map_or(0.0, end);
            let expected: f64 = (0..=times.len()).map(|at| rate(at) * length(at)).sum();
            if !is_positive(expected) {
                return f64::INFINITY;
            }
            (delay, left, phase) = (delay + floor(left / expected) * period, left % expected, 0.0);
        }
    }

    #[doc(hidden)]
    pub fn index_by(&mut self, weights: &[f64]) -> usize {
        check("pick", weights);
        let (drawn, mut sum) = (self.uniform() * weights.iter().sum::<f64>(), 0.0);
        let index = weights.iter().position(|weight| {
            sum += weight;
            drawn < sum
        });
        // Only a total that is all but 0 can be reached by rounding.
        index.or_else(|| weights.iter().rposition(|&it| it > 0.0)).unwrap_or(0)
    }

    #[doc(hidden)]
    pub fn index_below(&mut self, length: usize) -> usize {
        (self.uniform() * length as f64) as usize
    }

    fn inverse_exponential(&mut self) -> f64 {
        -log1p(-self.uniform())
    }

    /// By Marsaglia and Tsang (2000), as a factor and an exponent of e. For a small shape their
    /// product may be too small for an `f64`.
    fn unit_gamma(&mut self, shape: f64) -> (f64, f64) {
        if shape < 1.0 {
            return (self.unit_gamma(shape + 1.0).0, -self.inverse_exponential() / shape);
        }
        let d = shape - 1.0 / 3.0;
        loop {
            let x = self.normal(0.0, 1.0);
            let step = x / (3.0 * sqrt(d));
            // v − 1, kept apart so that a huge shape does not round it away.
            let excess = step * (3.0 + step * (3.0 + step));
            let bound = x * x / 2.0 + d * (3.0 * log1p(step) - excess);
            if step > -1.0 && log(1.0 - self.uniform()) < bound {
                return (d * (1.0 + step) * (1.0 + step) * (1.0 + step), 0.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 40_000;

    /// The share of the draws up to each point must be as `expected`, within four standard errors.
    fn follows(name: &str, draw: impl Fn(&mut Random) -> f64, expected: &[(f64, f64)]) {
        let mut random = Random::new(7, 0);
        let draws: Vec<f64> = (0..DRAWS).map(|_| draw(&mut random)).collect();
        for &(point, share) in expected {
            let seen = draws.iter().filter(|&&it| it <= point).count() as f64 / DRAWS as f64;
            let error = sqrt(share * (1.0 - share) / DRAWS as f64);
            assert!((seen - share).abs() <= 4.0 * error, "{name} to {point}: {seen}, not {share}");
        }
    }

    #[test]
    fn continuous_draws_follow_their_distribution_functions() {
        follows("between", |it| it.between(-2.0, 6.0), &[(-2.0, 0.0), (0.0, 0.25), (6.0, 1.0)]);
        let triangle = [(1.5, 1.0 / 16.0), (2.0, 0.25), (4.0, 11.0 / 12.0), (5.0, 1.0)];
        follows("triangular", |it| it.triangular(1.0, 2.0, 5.0), &triangle);
        follows("a point", |it| it.triangular(3.0, 3.0, 3.0), &[(2.99, 0.0), (3.0, 1.0)]);
        // The median is mean ÷ √(1 + c²), and one σ of the logarithm above it lies 84.13 %.
        let (median, sigma) = (10.0 / sqrt(1.25), sqrt(log(1.25)));
        let skewed = [(median, 0.5), (median * exp(sigma), 0.841_345)];
        follows("lognormal", |it| it.lognormal(10.0, 5.0), &skewed);
        let erlang = [1.0, 4.0, 12.0].map(|x| (x, 1.0 - exp(-x / 2.0) * (1.0 + x / 2.0)));
        follows("gamma", |it| it.gamma(2.0, 2.0), &erlang);
        let squared_normal = [0.001, 1.0, 4.0].map(|x| (x, libm::erf(sqrt(x / 2.0))));
        follows("gamma below 1", |it| it.gamma(0.5, 2.0), &squared_normal);
        let wearing = [1.0, 3.0, 6.0].map(|x| (x, 1.0 - exp(-x * x / 9.0)));
        follows("weibull", |it| it.weibull(2.0, 3.0), &wearing);
        let cubic = [0.1, 0.5, 0.9].map(|x| (x, x * x * x));
        follows("beta", |it| it.beta(3.0, 1.0), &cubic);
        follows("beta near its ends", |it| it.beta(1e-4, 3e-4), &[(0.5, 0.75), (1.0, 1.0)]);
        follows("pareto", |it| it.pareto(2.0, 3.0), &[(3.0, 0.0), (6.0, 0.75), (30.0, 0.99)]);
    }

    #[test]
    fn arrivals_follow_their_rates_round_the_clock() {
        let (times, rates) = ([2.0, 3.0, 7.0], [0.5, 0.0, 0.1]);
        // Each point is a delay from time 12.5, with the arrivals expected by then.
        let share = |points: &[(f64, f64)]| {
            points.iter().map(|&(delay, mean)| (delay, 1.0 - exp(-mean))).collect::<Vec<_>>()
        };
        let daily = share(&[(0.5, 0.25), (4.5, 0.25), (9.5, 0.75), (10.0, 1.0), (35.5, 3.35)]);
        follows("daily", |it| it.interarrival(12.5, &times, &rates, 10.0), &daily);
        let once = share(&[(2.0, 0.0), (7.0, 0.5), (27.0, 2.5)]);
        follows("once", |it| it.interarrival(0.0, &times, &rates, f64::INFINITY), &once);
        let random = &mut Random::new(1, 0);
        for period in [10.0, f64::INFINITY] {
            assert_eq!(random.interarrival(1.0, &[0.0], &[0.0], period), f64::INFINITY);
        }
        assert!(random.interarrival(0.0, &[0.0], &[1e-15], 1.0) > 1e9);
    }

    /// The distribution function at `points`, from the logarithm of each count's chance.
    fn summed(points: [u32; 3], log_chance: impl Fn(f64) -> f64) -> [(f64, f64); 3] {
        points.map(|last| (last.into(), (0..=last).map(|k| exp(log_chance(k.into()))).sum()))
    }

    #[test]
    fn counts_follow_their_distribution_functions() {
        let factorial = |k: f64| libm::lgamma(k + 1.0);
        for (mean, points) in [(0.3, [0, 1, 2]), (25.0, [17, 25, 33]), (900.0, [850, 900, 960])] {
            let expected = summed(points, |k| k * log(mean) - mean - factorial(k));
            follows("poisson", |it| it.poisson(mean) as f64, &expected);
        }
        for (n, p, points) in
            [(5.0, 0.3, [0, 1, 4]), (25.0, 0.9, [20, 22, 24]), (2000.0, 0.01, [12, 20, 29])]
        {
            let ways = |k| factorial(n) - factorial(k) - factorial(n - k);
            let expected = summed(points, |k| ways(k) + k * log(p) + (n - k) * log1p(-p));
            follows("binomial", |it| it.binomial(n as u64, p) as f64, &expected);
        }
        let huge = [(1e15, 0.5), (1e15 + sqrt(1e15), 0.841_345)];
        follows("a huge count", |it| it.poisson(1e15) as f64, &huge);
        follows(
            "geometric",
            |it| it.geometric(0.2) as f64,
            &[(0.0, 0.0), (1.0, 0.2), (3.0, 0.488)],
        );
        let weighted = [(1.0, 0.25), (2.0, 0.25), (3.0, 1.0)];
        follows("pick", |it| *it.pick(&[1.0, 2.0, 3.0, 4.0], &[2.0, 0.0, 6.0, 0.0]), &weighted);
        follows("empirical", |it| it.empirical(&[9.0, 1.0, 1.0, 5.0]), &[(1.0, 0.5), (8.0, 0.75)]);
        let random = &mut Random::new(1, 0);
        let certain = [random.binomial(99, 1.0), random.binomial(99, 0.0), random.geometric(1.0)];
        assert_eq!((certain, random.poisson(0.0)), ([99, 0, 1], 0));
    }
}
