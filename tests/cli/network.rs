//! `fetch` on the networks that users have, each imitated on loopback.

use crate::commands::fetch::{ZIP, archive_on, archive_setup, assert_only};
use crate::fixtures::server::Fault::{BusyUntilDate, CutHalfway, Status};
use crate::fixtures::server::Server;
use crate::fixtures::world::{self, World};
use crate::support::{Outcome, Scratch, assert_has, shipped};

#[test]
fn an_own_certificate_authority_is_trusted_once_named_and_until_then_fails_at_once() {
    let (server, authority) = Server::with_tls();
    let (server, scratch, archive) = archive_on(server, "");
    let refusal = scratch.run("fetch paper.toml").refused(&["certificate is not trusted", "SSL_CERT_FILE"]);
    assert!(!refusal.stderr.contains("retry"));

    scratch.write("campus.pem", authority);
    server.script(ZIP, &[CutHalfway]);
    Outcome::of(scratch.command("fetch paper.toml").env("SSL_CERT_FILE", "campus.pem")).ok();
    assert_only(&scratch, &archive);
}

#[test]
fn progress_resets_the_retries_and_a_busy_server_is_waited_for() {
    let (server, scratch, archive) = archive_setup("retries = 1");
    server.script(ZIP, &[CutHalfway, CutHalfway, CutHalfway, CutHalfway]);
    assert_has(&scratch.run("fetch paper.toml").ok().stderr, &[&format!("{} kB", archive.len().div_ceil(1000))]);
    assert_only(&scratch, &archive);

    // By default there are eight retries, whose waits double from half a second.
    let (server, scratch, _) = archive_setup("");
    server.script(ZIP, &[vec![BusyUntilDate], vec![Status(503); 7]].concat());
    assert_has(&scratch.run("fetch paper.toml").ok().stderr, &["retry 1 of 8 in 1.0 s", "retry 8 of 8"]);
}

#[test]
fn a_socks_proxy_is_refused_by_name_and_does_not_switch_off_another() {
    let (server, scratch, _) = archive_on(Server::with_tls().0, "retries = 0");
    let proxy = Server::start();
    let socks = proxy.address.replace("http", "socks5");
    Outcome::of(scratch.command("fetch paper.toml").env("ALL_PROXY", &socks)).refused(&["ALL_PROXY", "SOCKS"]);
    assert!(proxy.requests().is_empty());
    Outcome::of(scratch.command("fetch paper.toml").env("ALL_PROXY", &socks).env("HTTPS_PROXY", &proxy.address))
        .refused(&[]);
    assert_has(&proxy.requests()[0], &["connect"]);
    assert!(server.requests().is_empty());
}

#[test]
fn a_file_is_public_by_its_role_whatever_its_name_and_is_announced() {
    let server = Server::of_stations(&World(2001..=2002));
    let scratch = Scratch::new();
    let renamed = [
        ("nass/corn.csv.gz", "corn.csv"),
        ("noaa/ghcnd_hcn.tar.gz", "days.tgz"),
        ("noaa/ghcnd-stations.txt", "list.txt"),
        ("census/Gaz_counties_national.txt", "counties.txt"),
    ];
    let config = renamed.iter().fold(shipped("stations"), |config, (usual, own)| config.replace(usual, own));
    let fetch = format!("fetch study.toml --mirror {}", server.address);

    // With codes of its own, a study is not of US counties.
    scratch.write("study.toml", format!("{config}\n[columns]\nunit = 'district'"));
    scratch.run(&fetch).refused(&["corn.csv", "counties.txt", "not one of the public files"]);
    assert_eq!(scratch.snapshot("data").into_keys().collect::<Vec<_>>(), ["days.tgz", "list.txt"]);

    scratch.write("study.toml", config);
    let said = scratch.run(&fetch).ok().stderr;
    assert_has(&said[..said.find("http").unwrap()], &["list of counties as data/counties.txt", "as data/corn.csv"]);
    assert_has(&scratch.run("panel study.toml").ok().stdout, &["corn.csv: 12 county-years"]);
}

#[test]
fn the_bulk_file_outlives_a_typo_and_a_ragged_row() {
    let server = Server::of_stations(&World(2001..=2002));
    let scratch = Scratch::new();
    let fetch = |item: &str| {
        scratch.write("data/daily.csv", "");
        let crop = format!("crops.corn = {{ yields = 'corn.csv', item = '{item}', months = [3, 8] }}");
        scratch.write(
            "study.toml",
            format!("years = [2001, 2002]\nweather = {{ source = 'daily', daily = 'daily.csv' }}\n{crop}"),
        );
        scratch.run(&format!("fetch study.toml --mirror {}", server.address))
    };
    assert_has(&fetch("corn, grian").refused(&["kept"]).stderr, &["about 1.1 GB"]);
    server.requests();
    scratch.write("data/qs.crops.kept.txt.gz", world::gzip(World(2001..=2002).bulk_file() + "SURVEY\tOATS\n"));
    fetch("corn, grain").ok();
    assert!(server.requests().is_empty());
    assert_eq!(scratch.snapshot("data").into_keys().collect::<Vec<_>>(), ["corn.csv", "daily.csv"]);
}

#[test]
fn a_month_that_is_only_preliminary_is_called_that() {
    let server = Server::start();
    let scratch = Scratch::new();
    for (name, text) in World(2001..=2001).nclimgrid_files() {
        server.serve(&name.replace("07-cty-scaled", "07-cty-prelim"), text);
    }
    scratch.write("data/corn.csv", "");
    let config = "years = [2001, 2001]\nweather = { source = 'nclimgrid', daily = 'grid' }\ncrops.corn = { yields = 'corn.csv', months = [6, 7] }";
    scratch.write("study.toml", config);
    scratch.run(&format!("fetch study.toml --mirror {}", server.address)).refused(&["2001-07", "`prelim`"]);
}
