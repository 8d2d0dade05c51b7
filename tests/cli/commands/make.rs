use crate::fixtures::server::Server;
use crate::fixtures::world::{self, World};
use crate::support::{Outcome, PROGRAM, Scratch, assert_has, numbers};

/// Runs the project's Makefile on the program that is under test, with nothing to build.
fn make(scratch: &Scratch, target: &str, mirror: &Server) -> Outcome {
    let mut make = scratch.launch("make");
    make.env_remove("MAKEFLAGS").args(["-C", env!("CARGO_MANIFEST_DIR"), target, "CARGO=true"]);
    make.arg(format!("PROGRAM={PROGRAM}")).arg(format!("MIRROR={}", mirror.address));
    Outcome::of(
        make.arg(format!("DATA={}", scratch.path("my data").display()))
            .arg(format!("OUT={}", scratch.path("output").display())),
    )
}

#[test]
fn stations_and_paper_go_from_an_empty_folder_to_a_report() {
    let scratch = Scratch::new();
    let world = World(1950..=2020);
    let server = Server::of_stations(&world);
    server.serve("SchlenkerRoberts2009.zip", world::zip(&world.archive_members()));
    for (target, years) in [("stations", 69.0), ("paper", 71.0)] {
        make(&scratch, target, &server).ok();
        assert_has(&scratch.read(&format!("output/{target}/report.html")), &["soybeans", "Provenance"]);
        assert_eq!(numbers(&scratch.table(target, "sample"), "reason=used", "rows"), [6.0 * years; 2]);
    }
}

#[test]
fn without_data_it_runs_the_demo_names_the_rest_and_fetches_nothing() {
    let scratch = Scratch::new();
    let server = Server::start();
    assert_has(&make(&scratch, "all", &server).ok().stdout, &["make paper", "make stations", "make wheat"]);
    assert!(scratch.path("output/demo/report.html").exists() && server.requests().is_empty());
}
