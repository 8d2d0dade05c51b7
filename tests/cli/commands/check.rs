use crate::support::{Scratch, assert_has, shipped};

#[test]
fn it_lists_every_problem_and_every_absent_input_at_once() {
    let scratch = Scratch::new();
    scratch.write("data/nass/corn.csv.gz", "");
    scratch.write("study.toml", shipped("stations").replace("trend =", "trends =").replace("0.95", "95"));
    let words = [
        "6 problems",
        "`trend`",
        "`level`",
        "Gaz_counties_national.txt",
        "soybeans.csv.gz",
        "ghcnd-stations.txt",
        "ghcnd_hcn.tar.gz",
        "cropcurve fetch",
    ];
    scratch.run("check study.toml").refused(&words);
    scratch.run("check absent.toml").refused(&["absent.toml", "not found"]);
}

#[test]
fn a_sound_config_passes_and_nothing_is_written() {
    let scratch = Scratch::new();
    for name in ["demo", "monte_carlo"] {
        scratch.write("config.toml", shipped(name));
        assert_has(&scratch.run("check config.toml").ok().stdout, &["valid"]);
    }
    assert_eq!(scratch.snapshot("").len(), 1);
}
