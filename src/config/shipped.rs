//! The configs that come with the program, which `cropcurve init` writes.

/// Each config's file name and text.
pub const CONFIGS: [(&str, &str); 9] = [
    ("demo.toml", include_str!("../../config/demo.toml")),
    ("paper.toml", include_str!("../../config/paper.toml")),
    ("stations.toml", include_str!("../../config/stations.toml")),
    ("wheat.toml", include_str!("../../config/wheat.toml")),
    ("robustness.toml", include_str!("../../config/robustness.toml")),
    ("seasons.toml", include_str!("../../config/seasons.toml")),
    ("france.toml", include_str!("../../config/france.toml")),
    ("grid.toml", include_str!("../../config/grid.toml")),
    ("monte_carlo.toml", include_str!("../../config/monte_carlo.toml")),
];

/// The same for the study that `--example` adds.
pub const EXAMPLE: (&str, &str) = ("example.toml", include_str!("../../config/example.toml"));
