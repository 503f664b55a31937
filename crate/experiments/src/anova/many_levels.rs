//! The terms of a design in which a factor has more than two levels. Every cell counts equally,
//! which gives what statistics packages call sums of squares of type III.

/// The work grows with the cube of this.
pub(super) const MAX_CELLS: usize = 512;

/// The level of a factor in a cell. `sizes` are the factors' numbers of levels.
pub(super) fn level_in(cell: usize, sizes: &[usize], factor: usize) -> usize {
    cell / sizes[..factor].iter().product::<usize>() % sizes[factor]
}

/// The effect and the sum of squares of the term that the factors `members` make up.
pub(super) fn term(
    sizes: &[usize],
    members: &[usize],
    means: &[f64],
    cells: &[Vec<f64>],
) -> (f64, f64) {
    // Each of Helmert's contrasts sets one level against all before it. Products of them are orthogonal.
    let mut contrasts = vec![vec![1.0; means.len()]];
    for &factor in members {
        let times = |contrast: &Vec<f64>, chosen: usize| {
            let weight = |cell| match level_in(cell, sizes, factor) {
                level if level == chosen => chosen as f64,
                level if level < chosen => -1.0,
                _ => 0.0,
            };
            contrast.iter().enumerate().map(|(cell, value)| value * weight(cell)).collect()
        };
        contrasts = contrasts
            .iter()
            .flat_map(|contrast| (1..sizes[factor]).map(move |chosen| times(contrast, chosen)))
            .collect();
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let slopes: Vec<f64> =
        contrasts.iter().map(|contrast| dot(contrast, means) / dot(contrast, contrast)).collect();
    // What rounding leaves of a true zero would count as significant where there is no noise.
    let noise =
        64.0 * f64::EPSILON * means.iter().fold(0.0, |largest, mean| mean.abs().max(largest));
    if slopes.iter().all(|slope| slope.abs() <= noise) {
        return (0.0, 0.0);
    }
    let deviations = (0..means.len()).map(|cell| {
        contrasts.iter().zip(&slopes).map(|(contrast, slope)| contrast[cell] * slope).sum()
    });
    let effect = match slopes[..] {
        [only] => only,
        _ => {
            (deviations.clone().fold(f64::MIN, f64::max) - deviations.fold(f64::MAX, f64::min))
                / 2.0
        }
    };
    // Cells of unequal size make the contrasts depend on each other, which Gram and Schmidt undo.
    let roots: Vec<f64> = cells.iter().map(|cell| (cell.len() as f64).sqrt()).collect();
    let scaled: Vec<f64> = means.iter().zip(&roots).map(|(mean, root)| mean * root).collect();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut contrast in contrasts {
        contrast.iter_mut().zip(&roots).for_each(|(value, root)| *value /= root);
        for earlier in &basis {
            let overlap = dot(&contrast, earlier);
            contrast.iter_mut().zip(earlier).for_each(|(value, other)| *value -= overlap * other);
        }
        let length = dot(&contrast, &contrast).sqrt();
        basis.push(contrast.iter().map(|value| value / length).collect());
    }
    (effect, basis.iter().map(|contrast| dot(contrast, &scaled).powi(2)).sum())
}
