//! Feeds measurements to an estimator one at a time, as a control loop would.
//!
//! A tank of unknown leak must never overflow. The controller fills it only as far as is safe for
//! every level and leak that is still possible, and so gets bolder as the set shrinks.

use zonoscope::{Method, Scenario};

const RIM: f64 = 10.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tank = Scenario::builder()
        .state("level", 0.0..=4.0)
        .parameter("leak", 0.0..=1.0)
        .input("inflow")
        .next("level", "level + inflow - leak + w1")
        .output("gauge", "level + v1")
        .process_noise(-0.01..=0.01)
        .measurement_noise(-0.3..=0.3)
        .build()?;
    let mut estimator = tank.estimator(Method::CzMemory);
    // The plant, which the controller cannot see.
    let (mut level, leak) = (2.0, 0.6);

    for k in 0..20 {
        let reading = level + 0.3 * (2.4 * f64::from(k)).sin();
        // The inflow is not chosen yet, and the gauge does not depend on it.
        let estimate = estimator.step(&[0.0], &[Some(reading)])?;
        let (levels, leaks) = (estimate.bounds()[0], estimate.bounds()[1]);

        let inflow = (RIM - 0.01 - levels.upper() + leaks.lower()).clamp(0.0, 2.0);
        estimator.apply(&[inflow])?;
        println!(
            "k = {k:2}: level {level:.2}, leak in [{:.3}, {:.3}], inflow {inflow:.2}",
            leaks.lower(),
            leaks.upper()
        );

        level += inflow - leak;
        assert!(level <= RIM && leaks.contains(leak));
    }
    Ok(())
}
