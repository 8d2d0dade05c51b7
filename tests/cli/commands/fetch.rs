use crate::fixtures::server::Fault::{CutHalfway, IgnoreRange, RedirectTo, Stall, Status};
use crate::fixtures::server::Server;
use crate::fixtures::world::{self, World};
use crate::support::{Outcome, Scratch, assert_has, numbers, shipped};

pub const ZIP: &str = "SchlenkerRoberts2009.zip";

/// A server with the archive, a folder whose `paper.toml` points at it, and the archive's bytes.
pub fn archive_setup(settings: &str) -> (Server, Scratch, Vec<u8>) {
    archive_on(Server::start(), settings)
}

pub fn archive_on(server: Server, settings: &str) -> (Server, Scratch, Vec<u8>) {
    let scratch = Scratch::new();
    let archive = world::zip(&World(2001..=2002).archive_members());
    server.serve(ZIP, archive.clone());
    scratch.write(
        "paper.toml",
        format!("{}[fetch]\narchive = '{}/{ZIP}'\n{settings}\n", shipped("paper"), server.address),
    );
    (server, scratch, archive)
}

#[track_caller]
pub fn assert_only(scratch: &Scratch, archive: &[u8]) {
    assert!(
        scratch.snapshot("data") == [(ZIP.to_owned(), archive.to_vec())].into(),
        "{:?}",
        scratch.snapshot("data").keys()
    );
}

#[test]
fn it_gets_through_busy_servers_redirects_and_a_cut_body_then_keeps_the_file() {
    let (server, scratch, archive) = archive_setup("");
    server.serve("moved.zip", archive.clone());
    server.script(ZIP, &[Status(429), Status(503), RedirectTo("moved.zip"), RedirectTo("moved.zip")]);
    server.script("moved.zip", &[CutHalfway]);
    scratch.run("fetch paper.toml").ok();
    assert_only(&scratch, &archive);
    assert_has(server.requests().last().unwrap(), &["/moved.zip", &format!("range: bytes={}-", archive.len() / 2)]);

    assert_has(&scratch.run("fetch paper.toml").ok().stdout, &["0 fetched, 1 already there"]);
    assert!(server.requests().is_empty());
}

#[test]
fn a_later_run_resumes_unless_the_server_starts_over_or_the_file_has_changed() {
    let newer = world::zip(&World(2001..=2003).archive_members());
    for (second_answer, replacement) in [(vec![], None), (vec![IgnoreRange], None), (vec![], Some(newer))] {
        let (server, scratch, archive) = archive_setup("retries = 0");
        server.script(ZIP, &[CutHalfway]);
        scratch.run("fetch paper.toml").refused(&["was cut"]);
        assert!(!scratch.path("data").join(ZIP).exists());

        let served = replacement.unwrap_or(archive);
        server.serve(ZIP, served.clone());
        server.script(ZIP, &second_answer);
        scratch.run("fetch paper.toml").ok();
        assert_only(&scratch, &served);
        assert_has(&server.requests()[1], &["range: bytes="]);
    }
}

#[test]
fn a_failure_ends_after_bounded_tries_and_says_what_to_do_by_hand() {
    for (fault, tries, cause) in
        [(Status(404), 1, "404"), (Status(403), 1, "403"), (Status(503), 2, "503"), (Stall, 2, "timeout")]
    {
        let patience = if matches!(fault, Stall) { 0.3 } else { 60.0 };
        let (server, scratch, _) = archive_setup(&format!("retries = 1\ntimeout_seconds = {patience}"));
        server.script(ZIP, &vec![fault; 9]);
        scratch.run("fetch paper.toml").refused(&[
            cause,
            &format!("download {}/{ZIP} by hand", server.address),
            "put it at data",
        ]);
        assert!((1..=tries).contains(&server.requests().len()) && scratch.snapshot("data").is_empty());
    }
}

#[test]
fn what_is_not_the_file_is_never_moved_into_place() {
    let (server, scratch, archive) = archive_setup("");
    let mut flipped = archive.clone();
    flipped[archive.len() / 2] ^= 0xff;
    for (body, cause) in [
        (b"\n<html><h1>Please sign in</h1>".to_vec(), "web page"),
        (archive[..500].to_vec(), "damaged"),
        (flipped, "damaged"),
    ] {
        server.serve(ZIP, body);
        scratch.run("fetch paper.toml").refused(&[cause, "by hand"]);
        assert!(scratch.snapshot("data").is_empty());
    }
}

#[test]
fn the_proxy_settings_are_honoured() {
    let (server, scratch, archive) = archive_setup("retries = 0");
    let proxy = Server::start();
    Outcome::of(scratch.command("fetch paper.toml").env("HTTP_PROXY", &proxy.address)).refused(&["by hand"]);
    assert_has(&proxy.requests()[0], &[server.address.trim_start_matches("http://")]);
    assert!(server.requests().is_empty());

    Outcome::of(scratch.command("fetch paper.toml").env("HTTP_PROXY", &proxy.address).env("NO_PROXY", "127.0.0.1"))
        .ok();
    assert_only(&scratch, &archive);
}

#[test]
fn the_bulk_file_is_found_by_its_date_and_read_once_for_all_crops() {
    let server = Server::of_stations(&World(2001..=2002));
    let scratch = Scratch::new();
    scratch.write("stations.toml", shipped("stations"));
    scratch.run(&format!("fetch stations.toml --mirror {}", server.address)).ok();
    let files = [
        "census/Gaz_counties_national.txt",
        "nass/corn.csv.gz",
        "nass/soybeans.csv.gz",
        "noaa/ghcnd-stations.txt",
        "noaa/ghcnd_hcn.tar.gz",
    ];
    assert_eq!(scratch.snapshot("data").into_keys().collect::<Vec<_>>(), files);
    // Three days without a file, or four if midnight has just passed, and then the one download.
    assert!((4..=5).contains(&server.requests().iter().filter(|request| request.contains("qs.crops")).count()));

    scratch.run("panel stations.toml").ok();
    assert_eq!(
        numbers(&scratch.table("stations", "sample"), "", "rows"),
        [12.0; 4],
        "an area row and a used row for each"
    );
}

#[test]
fn nclimgrid_is_fetched_by_month_and_a_bulk_file_put_there_by_hand_is_used() {
    let server = Server::start();
    let scratch = Scratch::new();
    let world = World(2001..=2001);
    world.nclimgrid_files().into_iter().for_each(|(name, text)| server.serve(&name, text));
    scratch.write(
        "grid.toml",
        "years = [2001, 2001]\nweather = { source = 'nclimgrid', daily = 'grid' }\ncrops.corn = { yields = \
         'nass/corn.csv', months = [6, 7] }",
    );
    let fetch = format!("fetch grid.toml --mirror {}", server.address);
    scratch.run(&fetch).refused(&["404", "https://www.nass.usda.gov/datasets/ ", "qs.crops.txt.gz"]);
    assert_eq!(scratch.snapshot("data/grid/2001").len(), 6);

    scratch.write("data/nass/qs.crops.txt.gz", world::gzip(world.bulk_file()));
    scratch.run(&fetch).ok();
    assert_has(&scratch.run("panel grid.toml").ok().stdout, &["6 county-years"]);
    assert!(scratch.path("data/nass/qs.crops.txt.gz").exists());
}

#[test]
fn irrigated_series_are_kept_from_the_bulk_file_with_their_counterparts() {
    let scratch = Scratch::new();
    let world = World(2001..=2020);
    let bulk = world.bulk_file();
    let series = |name: &str, unit: &str| {
        let rows = world.bulk_file().replace("CORN, GRAIN", &format!("CORN, GRAIN, {name}")).replace("BU / ACRE", unit);
        rows.lines()
            .filter(|line| line.contains("CORN") && line.contains("YIELD"))
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    };
    let more = [
        series("IRRIGATED", "BU / ACRE"),
        series("IRRIGATED", "BU / NET PLANTED ACRE"),
        series("NON-IRRIGATED", "BU / ACRE"),
    ];
    scratch.write("data/nass/qs.crops.txt.gz", world::gzip(bulk + &more.concat()));
    scratch.write("data/daily.csv", world.daily_table());
    let config = "years = [2001, 2020]\nweather = { source = 'daily', daily = 'daily.csv' }\n\
                  crops.corn = { yields = 'nass/corn.csv', months = [3, 8] }\nvariants.wet.crops.corn.item = 'corn, grain, irrigated'\n";
    scratch.write("study.toml", config);
    scratch.run("fetch study.toml").ok();
    scratch.study("study", &format!("{config}variants.dry.crops.corn.item = 'corn, grain, non-irrigated'")).ok();
    assert_eq!(
        numbers(&scratch.table("study", "variants"), "estimator=flexible degrees=2", "observations"),
        [120.0; 3]
    );
}
