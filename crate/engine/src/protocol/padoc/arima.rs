//! A small ARIMA[p, d, q] model, fitted by the regressions of Hannan and Rissanen, with its order
//! chosen by Akaike's criterion and its residuals checked by a portmanteau test.

const MOST_P: usize = 4;
const MOST_Q: usize = 4;
/// The order of the autoregression whose residuals stand in for the unknown shocks.
const LONG_ORDER: usize = 8;
const FEWEST_VALUES: usize = 32;
const TEST_LAGS: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Arima {
    /// Whether d is 1.
    differenced: bool,
    mean: f64,
    /// φ and θ
    autoregression: Vec<f64>,
    moving_average: Vec<f64>,
    last: f64,
    /// The latest centred values and shocks, the newest first.
    values: [f64; LONG_ORDER],
    shocks: [f64; MOST_Q],
    pub fits: bool,
}

impl Arima {
    pub fn fit(series: &[f64]) -> Option<Self> {
        if series.len() < FEWEST_VALUES {
            return None;
        }
        let differences: Vec<f64> = series.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // Differencing a stationary series inflates its variance, unless it is close to wandering.
        let differenced = variance(&differences) < 0.25 * variance(series);
        let stationary = if differenced { &differences } else { series };
        let mean = mean(stationary);
        let values: Vec<f64> = stationary.iter().map(|value| value - mean).collect();

        let with = |p: usize, coefficients: Vec<f64>| {
            let (autoregression, moving_average) =
                (coefficients[..p].to_vec(), coefficients[p..].to_vec());
            let last = if differenced { series[0] } else { 0.0 };
            let mut model =
                Self { differenced, mean, autoregression, moving_average, last, ..Self::default() };
            let series = &series[usize::from(differenced)..];
            let residuals: Vec<f64> = series.iter().map(|&value| model.observe(value)).collect();
            (model, residuals)
        };
        let (_, shocks) = with(LONG_ORDER, regress(&values, LONG_ORDER, &values, 0));
        let orders = (0..=MOST_P).flat_map(|p| (0..=MOST_Q).map(move |q| (p, q)));
        let candidates = orders.filter_map(|(p, q)| {
            let (mut model, residuals) = with(p, regress(&values, p, &shocks, q));
            let residuals = &residuals[LONG_ORDER..];
            let squares = residuals.iter().map(|shock| shock * shock).sum::<f64>();
            let criterion = libm::log(squares) + 2.0 * (p + q) as f64 / residuals.len() as f64;
            model.fits = squares <= 1e-9 * variance(series) || is_white_noise(residuals, p + q);
            // Otherwise the recursion for the shocks may diverge.
            let invertible =
                model.moving_average.iter().map(|theta| theta.abs()).sum::<f64>() < 1.0;
            (invertible && !criterion.is_nan()).then_some((criterion, model))
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    pub fn forecast(&self) -> f64 {
        let dot = |weights: &[f64], past: &[f64]| {
            weights.iter().zip(past).map(|(a, b)| a * b).sum::<f64>()
        };
        self.last
            + self.mean
            + dot(&self.autoregression, &self.values)
            + dot(&self.moving_average, &self.shocks)
    }

    /// Takes the next value, and gives by how much the forecast missed it.
    pub fn observe(&mut self, value: f64) -> f64 {
        let shock = value - self.forecast();
        self.values.rotate_right(1);
        self.shocks.rotate_right(1);
        (self.values[0], self.shocks[0]) = (value - self.last - self.mean, shock);
        if self.differenced {
            self.last = value;
        }
        shock
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / values.len() as f64
}

/// Least squares of each value on the `p` values and `q` shocks before it.
fn regress(values: &[f64], p: usize, shocks: &[f64], q: usize) -> Vec<f64> {
    let size = p + q;
    let mut equations = vec![vec![0.0; size + 1]; size];
    for at in LONG_ORDER..values.len() {
        let lagged = (1..=p).map(|lag| values[at - lag]).chain((1..=q).map(|lag| shocks[at - lag]));
        let terms = lagged.clone().chain([values[at]]);
        for (equation, factor) in equations.iter_mut().zip(lagged) {
            equation.iter_mut().zip(terms.clone()).for_each(|(sum, term)| *sum += factor * term);
        }
    }
    // A small ridge keeps the equations solvable when the series is exactly periodic.
    for (row, equation) in equations.iter_mut().enumerate() {
        equation[row] = equation[row] * (1.0 + 1e-9) + f64::MIN_POSITIVE;
    }
    for row in 0..size {
        let pivot: Vec<f64> =
            equations[row].iter().map(|term| term / equations[row][row]).collect();
        for equation in &mut equations {
            let factor = equation[row];
            equation.iter_mut().zip(&pivot).for_each(|(term, pivot)| *term -= factor * pivot);
        }
        equations[row] = pivot;
    }
    equations.iter().map(|equation| equation[size]).collect()
}

/// The Ljung–Box test at the 5 % level, with Wilson and Hilferty's approximation of χ².
fn is_white_noise(residuals: &[f64], parameters: usize) -> bool {
    let count = residuals.len() as f64;
    let covariance =
        |lag: usize| residuals.iter().zip(&residuals[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let term = |lag: usize| (covariance(lag) / covariance(0)).powi(2) / (count - lag as f64);
    let statistic = count * (count + 2.0) * (1..=TEST_LAGS).map(term).sum::<f64>();
    let freedom = (TEST_LAGS - parameters) as f64;
    let spread = 2.0 / (9.0 * freedom);
    libm::cbrt(statistic / freedom) <= 1.0 - spread + 1.645 * libm::sqrt(spread)
}
