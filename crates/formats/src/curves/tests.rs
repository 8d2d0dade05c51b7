use cropcurve_testing::{assert_refused, file};
use ndarray::array;

use super::*;

fn load_with(text: &str, choices: &Choices) -> Result<Curves> {
    read(&file("curves.csv", text).1, choices, &ReadOptions::default())
}

fn load(text: &str, response: Option<&str>) -> Result<Curves> {
    load_with(text, &Choices { response: response.map(str::to_owned), ..Choices::default() })
}

#[track_caller]
fn assert_clean(curves: Result<Curves>, text: &str) {
    let curves = curves.unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!(
        (curves.values, curves.response),
        (array![[2.0, 3.0, 4.0], [6.0, 9.0, 8.0]], array![1.5, 5.0]),
        "{text}"
    );
}

#[test]
fn the_curve_and_the_response_are_found_among_other_columns() {
    for (text, response) in [
        ("y,x9,x10,x11\n1.5,2,3,4\n5,6,9,8\n", None),
        ("y,x-1,x-2,x-3\n1.5,2,3,4\n5,6,9,8\n", None),
        ("1.5,2,3,4\n5,6,9,8\n", None),
        ("pork,1.5,2,3,4\nbeef,5,6,9,8\n", Some("2")),
        ("2,3,4,1.5\n6,9,8,5\n", Some("last")),
        ("sample,y,x1,x2,x3\npork,1.5,2,3,4\nbeef,5,6,9,8\n", Some("y")),
        ("0,1,2,3\n1.5,2,3,4\n5,6,9,8\n", None),
        ("V1,V2,V3,V4\n1.5,2,3,4\n5,6,9,8\n", None),
        ("\"\",y,x10,x9,x11\nfirst,1.5,3,2,4\nsecond,5,9,6,8\n", None),
        ("\"\",\"X\",\"y\",\"X1\",\"X2\",\"X3\"\n\"1\",1,1.5,2,3,4\n\"2\",2,5,6,9,8\n", None),
        ("\"y\" \"X1\" \"X2\" \"X3\"\n\"a b\" 1.5 2 3 4\n\"c\" 5 6 9 8\n", None),
        ("id,y,jan,feb,mar\n71,1.5,2,3,4\n12,5,6,9,8\n", None),
        ("id,y,root,stem,leaf\n71,1.5,2,3,4\n12,5,6,9,8\n", Some("y")),
        ("a_1,a_2,a_3,pc_1,pc_2,y\n2,3,4,0,1,1.5\n6,9,8,1,0,5\n", Some("y")),
        ("Label 1,Replicate,y,850,852,854\nS1,1,1.5,2,3,4\nS2,2,5,6,9,8\n", None),
        ("850,852,854,fat\n2,3,4,1.5\n6,9,8,5\n", None),
        ("Spectra of meat\n854;852;850;Fat\n4;3;2;1,5\n8;9;6;5\n", Some("fat")),
    ] {
        let header = text.starts_with("pork").then_some(false);
        assert_clean(
            load_with(text, &Choices { response: response.map(str::to_owned), header, ..Choices::default() }),
            text,
        );
    }
    let text = "y,t,a,b,c\n1.5,0,2,3,4\n5,1,6,9,8\n";
    assert_clean(load_with(text, &Choices { columns: Some("a:4,c".into()), ..Choices::default() }), text);
}

#[test]
fn responses_come_from_a_second_file_by_order_or_by_name() {
    for (text, in_columns, responses) in [
        ("850,852,854\n2,3,4\n6,9,8\n", false, "fat\n1,5\n5\n"),
        ("850,852,854\n2,3,4\n6,9,8\n", false, "1.5\n5\n"),
        ("850,852,854\n2,3,4\n6,9,8\n", false, "Fat, by sample\n\nfat\n---\n1.5\n5\n"),
        ("id,850,852,854\n7,2,3,4\n8,6,9,8\n", false, "id,fat\n8,5\n7,1.5\n"),
        ("wavelength,S1,S2\n854,4,8\n850,2,6\n852,3,9\n", true, "sample;fat\nS2;5\nS3;0\nS1;1,5\n"),
    ] {
        let (_folder, path) = file("y.csv", responses);
        assert_clean(load_with(text, &Choices { responses: Some(path), in_columns, ..Choices::default() }), text);
    }
    let (_folder, path) = file("y.csv", "4,7\n1,5,6\n2,3,4\n");
    let choices = Choices { responses: Some(path), response: Some("last".into()), ..Choices::default() };
    assert_refused(load_with("850,852,854\n2,3,4\n6,9,8\n", &choices).map(drop), &["y.csv, line 2", "3 cells"]);
    let (_folder, path) = file("y.csv", "fat\n1\n2\n3\n");
    let choices = Choices { responses: Some(path), ..Choices::default() };
    assert_refused(
        load_with("850,852,854\n2,3,4\n6,9,8\n", &choices).map(drop),
        &["y.csv", "3 responses for 2 curves"],
    );
}

#[test]
fn numbers_in_names_give_an_uneven_grid() {
    for header in ["443,490,665", "coastal_443,blue_490,red_665", "B1_443,B2_490,B4_665", "443 nm,490 nm,665 nm"] {
        let grid = load(&format!("y,{header}\n1,2,3,4\n5,6,9,8\n"), None).unwrap().grid;
        assert_eq!((grid.positions, grid.is_even), (Some(vec![443.0, 490.0, 665.0]), false), "{header}");
    }
}

#[test]
fn what_is_wrong_or_unclear_names_its_place_and_the_cure() {
    let refused = |text: &str, response, words: &[&str]| assert_refused(load(text, response).map(drop), words);
    refused("y,a,b\n1,2,3\n4,5\n6,7,8\n", None, &["line 3", "2 cells"]);
    refused("y,a,b\n1,2,3\n4,five,6\n", None, &["line 3, column \"a\"", "five"]);
    refused("y,a,b\n1,2,3\n4,5,\n", None, &["line 3, column \"b\"", "missing"]);
    refused("y,a,b\n1,2,3\n4,-999,6\n", None, &["line 3, column \"a\"", "missing"]);
    refused("y,a,b\n1,2,3\n4,99.9,6\n", None, &["line 3, column \"a\"", "missing"]);
    refused("1,x,3\n4,5,6\n", None, &["line 1, column \"2\""]);
    refused("y,a,b\n1,2,3\n", Some("z"), &["no column `z`"]);
    refused("850,852,854\n2,3,4\n6,9,8\n", None, &["no response", "--responses"]);
    refused("id,a,b\n1,2,3\n2,5,6\n", None, &["\"id\"", "--response"]);
    refused("y,a1,a2,a3,b1,b2,b3\n1,2,3,4,5,6,7\n", None, &["two runs", "--columns"]);
    refused("wavelength,S1,S2,S3\n850,1,2,3\n852,4,5,6\n", None, &["in columns", "--in-columns"]);
}

#[test]
fn new_curves_are_matched_by_name_and_refused_on_another_grid() {
    let fitted = load("y,850,852\n1,2,3\n", None).unwrap();
    let new = |text: &str| read_new(&file("new.csv", text).1, &fitted, &Choices::default(), &ReadOptions::default());
    assert_eq!(new("852.0,850.0\n3,2\n").unwrap().values, array![[2.0, 3.0]]);
    assert_eq!(new("850,852,Y\n2,3,9\n").unwrap().response, Some(array![9.0]));
    assert_refused(new("850,854\n2,3\n"), &["new.csv, line 1", "a different grid", "\"852\""]);
    assert_refused(new("850,852,854\n2,3,4\n"), &["3 points", "have 2"]);
}
