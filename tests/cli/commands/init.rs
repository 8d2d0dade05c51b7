use crate::support::{Scratch, assert_has, shipped};

#[test]
fn it_writes_the_shipped_configs_and_keeps_a_file_that_is_there() {
    let scratch = Scratch::new();
    scratch.write("config/paper.toml", "mine");
    assert_has(&scratch.run("init config").ok().stdout, &["kept"]);
    assert_eq!(scratch.read("config/paper.toml"), "mine");
    for name in ["demo", "stations", "wheat", "robustness", "france", "monte_carlo"] {
        assert_eq!(scratch.read(&format!("config/{name}.toml")), shipped(name));
    }
}

#[test]
fn the_example_comes_only_when_asked_for_and_keeps_a_file_that_is_there() {
    let scratch = Scratch::new();
    scratch.run("init study").ok();
    assert!(!scratch.path("study/example.toml").exists() && !scratch.path("study/data").exists());
    scratch.write("study/data/synthetic_calendar.csv", "mine");
    assert_has(&scratch.run("init study --example").ok().stdout, &["The data are synthetic", "run example.toml"]);
    assert_eq!(scratch.read("study/data/synthetic_calendar.csv"), "mine");
    assert_eq!(scratch.read("study/example.toml"), shipped("example"));
    assert_has(&scratch.read("study/data/synthetic_districts.geojson"), &[r#""data":"synthetic""#]);
}
