//! The figures, as the Markdown tables of `docs/figures.md`.

use super::validate::Figures;

pub fn print(table: &[Figures]) {
    println!(
        "| Condition | Count | Makam, tonic given | Tonic, makam given | Tonic | Both | Makam in three | Refused |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for row in table {
        let counts = [row.makam_given_tonic, row.tonic_given_makam, row.tonic, row.both, row.in_likeliest, row.refused];
        let cells = counts.map(|count| format!("{:.1}", 100.0 * count as f32 / row.count as f32));
        println!("| {} | {} | {} |", row.condition, row.count, cells.join(" | "));
    }
    println!(
        "\n| Condition | Makam: stated, right, gap | Tonic: stated, right, gap | Median cents off | Label's octave |"
    );
    println!("|---|---|---|---|---|");
    for row in table {
        let mut cents: Vec<f64> = row.tonic_errors.iter().map(|&(cents, _)| cents).collect();
        cents.sort_by(f64::total_cmp);
        let median = cents.get(cents.len() / 2).unwrap_or(&f64::NAN);
        let octave = 100.0 * row.tonic_errors.iter().filter(|(_, same)| *same).count() as f32 / cents.len() as f32;
        let (makam, tonic) = (calibration(&row.makam_claims), calibration(&row.tonic_claims));
        println!("| {} | {makam} | {tonic} | {median:.1} | {octave:.1} |", row.condition);
    }
}

/// The mean probability stated, the share that was right, and the expected calibration error over ten bins.
fn calibration(claims: &[(f32, bool)]) -> String {
    let mut bins = [(0.0, 0.0); 10];
    for &(stated, is_right) in claims {
        let bin = &mut bins[((10.0 * stated) as usize).min(9)];
        *bin = (bin.0 + stated, bin.1 + f32::from(is_right));
    }
    let percent = |of: fn(&(f32, f32)) -> f32| 100.0 * bins.iter().map(of).sum::<f32>() / claims.len() as f32;
    let (stated, right, gap) = (percent(|bin| bin.0), percent(|bin| bin.1), percent(|bin| (bin.0 - bin.1).abs()));
    format!("{stated:.0}, {right:.0}, {gap:.1}")
}
