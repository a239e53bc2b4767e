//! Steps an estimator of a differential equation to readings that come at uneven times, and forecasts.
//!
//! A cup of tea cools at an unknown rate, and someone reads a thermometer when they think of it.

use zonoscope::{Method, Scenario};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tea = Scenario::builder()
        .state("tea", 70.0..=100.0)
        .parameter("rate", 0.01..=0.2)
        .derivative("tea", "rate*(20 - tea)")
        .output("thermometer", "tea + v1")
        .measurement_noise(-0.5..=0.5)
        .build()?;
    let mut estimator = tea.estimator(Method::CzMemory);
    let truth = |minutes: f64| 20.0 + 70.0 * f64::exp(-0.06 * minutes);

    for minutes in [0.0, 0.5, 3.0, 3.2, 8.0] {
        let rate = estimator.step_to(minutes, &[], &[Some(truth(minutes).round())])?.bounds()[1];
        println!("after {minutes} minutes: the rate is in [{:.4}, {:.4}]", rate.lower(), rate.upper());
    }

    // A copy looks ahead, and leaves the estimator free to take earlier readings.
    let later = estimator.clone().step_to(15.0, &[], &[None])?.bounds()[0];
    println!(
        "after 15 minutes the tea will be between {:.1} and {:.1} degrees",
        later.lower(),
        later.upper()
    );
    assert!(later.contains(truth(15.0)));
    Ok(())
}
