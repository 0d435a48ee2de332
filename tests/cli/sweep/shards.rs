//! What `merge` refuses, and that the commands which it gives do mend it.

use super::*;

#[test]
fn a_bad_shard_is_named_and_the_command_given_mends_it() {
    let sandbox = Sandbox::new(TWO_POINTS);
    let options = ["--trials=1e7", "--seed=7", "--set", "name=it's $mine", "--tolerance=2%"];
    let expected = sandbox.results("whole", &options);
    sandbox.run_shards("sound", &[0, 1, 2], &options);
    sandbox.run_shards("other", &[0, 1, 2], &["--trials=1e7"]);
    sandbox.run_shards("halves", &[0, 1], &options);
    let faults = [
        ("rm $one", "shard 1/3 (shard-1-of-3.jsonl) is missing"),
        ("sed '2s/\"trials\":/&1/' $sound >$one", "(shard-1-of-3.jsonl) is damaged at line 2"),
        ("sed 1s/1/2/ $sound >$one", "is damaged at line 1"),
        ("sed 2d $sound >$one", "is damaged"),
        (": >$one", "is damaged at line 1"),
        ("cat $sound >>$one", "is damaged"),
        ("head -c 200 $sound >$one", "shard 1/3 (shard-1-of-3.jsonl) is unfinished"),
        ("cp $one 'out/shard-1 (copy)'", "shard-1 (copy) holds shard 1/3, which is then doubled"),
        ("cp out/shard-0-of-3.jsonl $one", "shard-1-of-3.jsonl holds shard 0/3"),
        ("mv $one out/shard-one", "shard-one holds shard 1/3 under the wrong name"),
        ("cp other/shard-1-of-3.jsonl $one", "shard-1-of-3.jsonl is foreign"),
        ("cp halves/shard-1-of-2.jsonl out", "shard-1-of-2.jsonl is foreign"),
    ];
    for (harm, complaint) in faults {
        let names = "one=out/shard-1-of-3.jsonl sound=sound/shard-1-of-3.jsonl";
        sandbox.shell(&format!("{names}; rm -rf out; cp -R sound out; {harm}")).success();
        let said = assert_says(sandbox.merge("out").code(2), &[complaint]);
        assert!(!sandbox.path("out/results.csv").exists());
        sandbox.shell(&format!("cd /; {}", said.split_once("try again:\n").unwrap().1)).success();
        sandbox.merge("out").success();
        assert_eq!(sandbox.read("out/results.csv"), expected, "{harm}");
    }
}

#[test]
fn shards_have_to_agree_on_their_number_and_their_goal() {
    let sandbox = Sandbox::new(TWO_POINTS);
    sandbox.run_shards("out", &[0, 1], &["--trials=100"]);
    assert_says(sandbox.sweep("out", &["--shard=0/3"]).code(2), &["begun in 2 shards, not 3"]);
    sandbox.sweep("out", &["--trials=200", "--shard=0/2"]).success();
    let complaint = "shard 1/2 (shard-1-of-2.jsonl) is finished for --trials=100, but not for";
    assert_says(sandbox.merge("out").code(2), &[complaint]);
    // Without --shard, all that is missing is run.
    assert_eq!(
        sandbox.results("out", &["--trials=200"]),
        sandbox.results("fresh", &["--trials=200"])
    );
    for shard in ["2/2", "0/0", "-1/2", "1"] {
        sandbox.sweep("out", &[&format!("--shard={shard}")]).code(2);
    }
}

#[test]
fn blocks_are_joined_only_with_the_scenario_that_they_were_drawn_from() {
    let sandbox = Sandbox::new(TWO_POINTS);
    sandbox.run_shards("out", &[0, 1], &["--trials=100"]);
    fs::rename(sandbox.path("study.toml"), sandbox.path("moved.toml")).unwrap();
    assert_says(sandbox.merge("out").code(2), &["--scenario FILE"]);
    sandbox.write("study.toml", sandbox.read("moved.toml").replace("0.2]", "0.3]"));
    assert_says(sandbox.merge("out").code(2), &["was [0.1, 0.2], and is now [0.1, 0.3]"]);
    sandbox.command(&["merge", "out", "--scenario=moved.toml"]).assert().success();
}

#[test]
fn a_damaged_manifest_is_written_anew() {
    let sandbox = Sandbox::new(TWO_POINTS);
    sandbox.run_shards("out", &[0, 1], &[]);
    let before = files(&sandbox.path("out"));
    sandbox.write(
        "out/study.json",
        sandbox.read("out/study.json").replace("\"seed\":1", "\"seed\":2"),
    );
    assert_says(sandbox.merge("out").code(2), &["study.json is damaged"]);
    assert_says(sandbox.sweep("out", &["--seed=2"]).code(2), &["belongs to another study"]);
    sandbox.sweep("out", &["--shard=0/2"]).success();
    assert_eq!(files(&sandbox.path("out")), before);
}
