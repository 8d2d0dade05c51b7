//! Calibrates synthetic spectra against a concentration: `cargo run --release --example spectra`.

use cropcurve::ndarray::{Array1, Array2, s};
use cropcurve::{Basis, Components, ConfidenceSet, Fpls};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const SAMPLES: usize = 150;
const TRAINING: usize = 100;
const WAVELENGTHS: usize = 300;

fn main() -> Result<(), cropcurve::Error> {
    // Three substances with overlapping peaks, mixed at random. The second is the one to measure.
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let peak = |(substance, wavelength): (usize, usize)| {
        (-((wavelength as f64 - 110.0 - 40.0 * substance as f64) / 35.0).powi(2)).exp()
    };
    let amounts = Array2::from_shape_simple_fn((SAMPLES, 3), || random.random::<f64>());
    let noise = Array2::from_shape_simple_fn((SAMPLES, WAVELENGTHS), || random.random_range(-0.1..0.1));
    let spectra = amounts.dot(&Array2::from_shape_fn((3, WAVELENGTHS), peak)) + noise;

    let model = Fpls::params()
        .components(Components::CrossValidated)
        .fit(spectra.slice(s![..TRAINING, ..]), amounts.slice(s![..TRAINING, 1]))?;
    println!("Synthetic spectra: cross-validation chose {} components.", model.components());
    for step in model.path() {
        println!("  m = {}: moment norm {:.2e}", step.components(), step.moment_norm());
    }

    let errors: Array1<f64> = model.predict(spectra.slice(s![TRAINING.., ..]))? - amounts.slice(s![TRAINING.., 1]);
    println!("RMS error on {} new spectra: {:.4}", errors.len(), (errors.dot(&errors) / errors.len() as f64).sqrt());
    println!("Test of no effect: p = {:.1e}", model.test(Array1::zeros(WAVELENGTHS).view(), 0.95)?.p_value);

    let bands = model.bands(0.95, 999)?;
    println!(
        "Slope at the peak: {:.4}, 95% interval {:.4} to {:.4}",
        model.slope()[150],
        bands.lower[150],
        bands.upper[150]
    );
    match model.confidence_set(Basis::Cosine, 12, 0.95)? {
        ConfidenceSet::Bounded(set) => {
            println!("The confidence set there: {:.4} to {:.4}", set.lower[150], set.upper[150])
        }
        other => println!("The confidence set has no envelope: {other:?}"),
    }
    Ok(())
}
