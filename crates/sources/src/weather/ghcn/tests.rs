use cropcurve_exposure::season::{Season, Years};
use cropcurve_exposure::space::interpolate::Tenths;
use cropcurve_testing::{assert_refused, file};

use super::*;

pub const STATIONS: &str =
    "USC00000001  41.0000  -93.0000  250.0 IA ONE\nUSC00000002  10.0000  -93.0000  250.0 IA FAR\n";

/// A line with the same value on every day, but for the first day's field.
pub fn line(key: &str, first: &str, value: i32) -> String {
    format!("{key}{first}{}\n", format!("{value:5}  7").repeat(30))
}

pub fn june() -> String {
    [
        line("USC00000001200106TMIN", "  -15  7", 120),
        line("USC00000001200106TMAX", "  999 I7", 240),
        line("USC00000001200106PRCP", "-9999   ", 5),
        line("USC00000001200106SNOW", "    0  7", 0),
        line("USC00000001200101TMAX", "    0  7", 0),
        line("USC00000002200106TMAX", "    0  7", 0),
        line("USC00000003200106TMAX", "    0  7", 0),
    ]
    .concat()
}

pub fn tar_of(text: &str) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_gnu();
    header.set_size(text.len() as u64);
    builder.append_data(&mut header, "ghcnd_hcn/USC00000001.dly", text.as_bytes()).unwrap();
    builder.into_inner().unwrap()
}

pub fn load(daily: &Path) -> Result<(Vec<Station<i16>>, WeatherCounts)> {
    let (_folder, stations) = file("stations.txt", STATIONS);
    read(&stations, daily, &Schedule::new(Years::new(2001, 2001), [Season::of_months(6, 6)]), |place| {
        place.latitude > 40.0
    })
}

#[test]
fn a_tar_and_a_folder_give_the_same_readings_and_count_every_line() {
    let (folder, _) = file("USC00000001.DLY", june().replace('\n', "\r\n"));
    let (_other, tar) = file("daily.tar", tar_of(&june()));
    for daily in [folder.path(), &tar] {
        let (stations, counts) = load(daily).unwrap();
        let [tmin, tmax, precipitation] = stations[0].months[0];
        assert_eq!(
            [tmin[0], tmin[1], tmax[0], tmax[29], tmax[30], precipitation[0]],
            [-15, 120, i16::MISSING, 240, i16::MISSING, i16::MISSING]
        );
        assert_eq!(counts.iter().map(|count| count.1).collect::<Vec<_>>(), [3, 1, 1, 1, 1, 1, 1]);
    }
}

#[test]
fn cut_repeated_and_impossible_lines_are_refused() {
    let dly = |text: &str| load(&file("a.dly", text).1);
    assert_refused(dly(&june()[..400]), &["a.dly, line 2", "cut short"]);
    assert_refused(dly(&june().repeat(2)), &["line 8", "line 1 of"]);
    assert_refused(dly(&june().replace("999 I", "999  ")), &["line 2, day 1", "999"]);
    let tar = tar_of(&june());
    for length in [900, tar.len() - 1024] {
        assert_refused(load(&file("daily.tar", &tar[..length]).1), &["daily.tar", "cut short"]);
    }
    assert_refused(read_stations(&file("stations.txt", &STATIONS[..70]).1), &["line 2", "cut short"]);
}
