//! Each editor's quirk, on the smallest net that shows it.

use crate::error::{ErrorKind, Result};
use crate::format::outline::outline;
use crate::format::testing::{reads, refuses, warns};
use crate::limits::Limits;
use crate::net::drawing::{BentArc, Drawing, Point};
use crate::net::{Net, ReadOptions};

const NODES: &str = "<place id='p'/><transition id='t'/>";

fn net(body: &str) -> String {
    format!("<pnml><net id='n'>{body}</net></pnml>")
}

fn place(labels: &str) -> String {
    net(&format!("<place id='p'>{labels}</place>"))
}

fn transition(labels: &str) -> String {
    net(&format!("<transition id='t'>{labels}</transition>"))
}

/// A net with one arc from `p` to `t`.
fn arc(attributes: &str, labels: &str) -> String {
    net(&format!("{NODES}<arc source='p' target='t' {attributes}>{labels}</arc>"))
}

/// A net with arcs between `p` and `t`, each as its source, kind and weight.
fn arcs(arcs: &[(&str, &str, u64)]) -> String {
    let write = |&(source, kind, weight): &(&str, &str, u64)| {
        let target = if source == "p" { "t" } else { "p" };
        format!("<arc source='{source}' target='{target}' type='{kind}' weight='{weight}'/>")
    };
    net(&(NODES.to_owned() + &arcs.iter().map(write).collect::<String>()))
}

fn choose(text: &str, id: &str) -> Result<Net> {
    Net::parse_with(text, &ReadOptions::default().net(id), &Limits::new())
}

#[test]
fn a_marking_is_found_however_it_is_wrapped() {
    for value in [
        "<text>12</text>",
        "<value>\n\t12 </value>",
        "<value>Default,12</value>",
        "<value>Red,0,Default,12</value>",
        "<token><value>12</value></token>",
        "12",
        "<text>1<!-- -- -->&#50;</text>",
        "<text><![CDATA[+12.0]]></text>",
        "<toolspecific><text>7</text></toolspecific><text>12</text><graphics><offset/></graphics>",
    ] {
        reads(&place(&format!("<initialMarking>{value}</initialMarking>")), "p=12");
    }
    reads(&net("<place id='p' initialMarking='12'/>"), "p=12");
    reads(&place("<initialMarking value='12'/>"), "p=12");
}

#[test]
fn an_empty_label_means_the_default() {
    for empty in ["", "<text/>", "<value> </value>", "<value>Default,</value>"] {
        reads(&place(&format!("<initialMarking>{empty}</initialMarking>")), "p=0");
        reads(&arc("", &format!("<inscription>{empty}</inscription>")), "p=0; t: 1p ->");
    }
    warns(&net(""), "no places and no transitions");
}

#[test]
fn counts_are_exact_to_64_bits() {
    reads(
        &place("<initialMarking>18446744073709551615</initialMarking>"),
        "p=18446744073709551615",
    );
    let too_many = place("<initialMarking>18446744073709551616</initialMarking>");
    for text in [too_many, arcs(&[("p", "normal", u64::MAX), ("p", "normal", 1)])] {
        assert_eq!(Net::parse(&text).unwrap_err().kind(), ErrorKind::Overflow);
    }
}

#[test]
fn what_is_no_count_is_refused() {
    let weight = |text| arc("", &format!("<inscription><text>{text}</text></inscription>"));
    refuses(&weight("-3"), "'-3' is negative");
    for text in ["0.9", "1,000", "1.000", "1 2", "1e3", "x", "Default,1,Default,1", "+"] {
        refuses(&weight(text), "is not a whole number");
    }
    refuses(&weight("#(p)"), "marking-dependent");
    refuses(&weight("1</text><text>2"), "several values");
    refuses(&weight("1</text>2<text>"), "several values");
    refuses(&arc("weight='2'", "<inscription>3</inscription>"), "both as 2 and as 3");
    refuses(&place("<initialMarking><count>3</count></initialMarking>"), "<count>");
    refuses(&place("<initialMarking><token/></initialMarking>"), "<token>");
}

#[test]
fn parallel_arcs_add_up_and_weight_zero_is_no_arc() {
    reads(&arcs(&[("p", "normal", 2), ("t", "", 1), ("p", "regular", 3)]), "p=0; t: 5p -> 1p");
    reads(&arcs(&[("p", "normal", 0), ("p", "read", 0)]), "p=0; t: ->");
    warns(&arcs(&[("p", "inhibitor", 0)]), "weight 0");
    reads(&arc("", "<name><text>7</text></name>"), "p=0; t: 1p ->");
}

#[test]
fn each_spelling_of_an_inhibitor_arc_is_understood() {
    let expected = "p=0; t: p<1 ->";
    for label in [
        "<type value='inhibitor'/>",
        "<type><text>INHIBITOR</text></type>",
        "<arctype><text>inhibitor</text></arctype>",
        "<inhibitor/>",
        "<toolspecific tool='TimedPetriNetEditor'><kind>inhibitor</kind></toolspecific>",
    ] {
        reads(&arc("", label), expected);
    }
    reads(&arc("type='tapnInhibitor' inscription='[0,inf)'", ""), expected);
    reads(&net(&format!("{NODES}<inhibitorArc source='p' target='t'/>")), expected);
    reads(&arcs(&[("t", "inhibitor", 1)]), expected);
    reads(&arc("", "<inhibitor>false</inhibitor>"), "p=0; t: 1p ->");
}

#[test]
fn special_arcs_combine_with_normal_ones() {
    reads(&arcs(&[("p", "test", 3)]), "p=0; t: 3p -> 3p");
    reads(&arcs(&[("p", "read", 3), ("p", "normal", 1)]), "p=0; t: 3p -> 2p");
    reads(&arcs(&[("p", "read", 1), ("p", "normal", 2)]), "p=0; t: 2p ->");
    reads(&arcs(&[("p", "biflow", 1), ("p", "normal", 1)]), "p=0; t: 2p -> 1p");
    let inhibited = [("p", "inhibitor", 5), ("p", "inhibitor", 3), ("p", "normal", 1)];
    reads(&arcs(&inhibited), "p=0; t: 1p p<3 ->");
    let reset = [("p", "reset", 1), ("p", "normal", 2), ("t", "normal", 3)];
    reads(&arcs(&reset), "p=0; t: 2p -> p:=3");
}

#[test]
fn what_changes_the_firing_rule_is_refused_by_name() {
    refuses(&arc("type='stopwatch'", ""), "'stopwatch'");
    refuses(&arc("type='reset'", "<type value='inhibitor'/>"), "and of another");
    refuses(&arc("inhibitor='true'", ""), "'inhibitor'");
    warns(&arc("", "<toolspecific><style is='reset'/></toolspecific>"), "'reset'");
    refuses(&transition("<jointype><text>OR</text></jointype>"), "OR-routing");
    refuses(&transition("<type><text>XOR</text></type>"), "XOR-routing");
    refuses(
        &transition("<toolspecific tool='WoPeD'><operator type='103'/></toolspecific>"),
        "OR-routing",
    );
    refuses(&transition("<cancellationSet/>"), "<cancellationSet>");
    refuses(&net("<transferArc source='p' target='q'/>"), "<transferArc>");
    refuses(&net("<group><place id='p'/></group>"), "<place> inside <group>");
    refuses(&net("<xi:include href='more.xml'/>"), "<include>");
    refuses(&net("<page id='g'><net/></page>"), "refines no transition");
}

#[test]
fn colours_outside_the_standard_are_refused() {
    let red = "<place id='r' initialMarking='Red,1,Blue,0'/>";
    for text in [
        place("<tokencolors/>"),
        place("<initialMarking><structure/></initialMarking>"),
        place("<initialMarking>2`red</initialMarking>"),
        net(&format!("{red}<place id='b' initialMarking='Red,0,Blue,1'/>")),
    ] {
        refuses(&text, "only from symmetric nets");
    }
}

#[test]
fn time_priorities_and_guards_are_ignored_with_a_warning() {
    warns(&transition("<timed><value>true</value></timed>"), "time");
    warns(&transition("<delay><interval/></delay>"), "time");
    warns(&transition("<toolspecific><time>5</time></toolspecific>"), "time");
    warns(&arc("type='timed' inscription='[2,5]'", ""), "time");
    warns(&net("<place id='p' invariant='&lt;= 3'/>"), "time");
    warns(&net("<transition id='t' guard='x &gt; 1'/>"), "guards");
    let ranked =
        |n| format!("<transition id='t' priority='1'/><transition id='u'>{n}</transition>");
    warns(&net(&ranked("<priority><value>2</value></priority>")), "priorities");
    reads(&net(&ranked("<priority>1</priority><timed>false</timed>")), "t: ->; u: ->");
}

#[test]
fn capacities_are_kept_and_zero_means_none() {
    reads(&place("<capacity>10</capacity>"), "p=0/10");
    reads(
        &place("<toolspecific tool='TimedPetriNetEditor'><capacity>2</capacity></toolspecific>"),
        "p=0/2",
    );
    reads(&place("<capacity><value>0</value></capacity>"), "p=0");
    reads(&place("<capacity>-1</capacity>"), "p=0");
    refuses(
        &place("<capacity>1</capacity><initialMarking>2</initialMarking>"),
        "above its capacity",
    );
}

#[test]
fn pages_are_flattened_and_references_followed() {
    let body = "<arc source='r2' target='rt'/><page><referencePlace id='r2' ref='r1'/><page>\
        <place id='p'/></page><referenceTransition id='rt' ref='t'/></page>\
        <referencePlace id='r1' ref='p'/><transition id='t'/>";
    reads(&net(body), "p=0; t: 1p ->");
    let reference = |id, to| format!("<referencePlace id='{id}' ref='{to}'/>");
    refuses(&net(&(reference("a", "b") + &reference("b", "a"))), "cycle");
    refuses(&net(&reference("a", "gone")), "'gone', which is no node");
    refuses(&net(&(reference("a", "t") + NODES)), "confuses");
}

#[test]
fn final_markings_and_tool_data_hold_no_nodes() {
    let ending =
        "<finalmarkings><marking><place idref='p'><text>1</text></place></marking></finalmarkings>";
    let data = "<toolspecific><place id='q'/></toolspecific>";
    let module =
        format!("<pnml><module><net><place id='p'/>{ending}{data}</net>{ending}</module></pnml>");
    reads(&module, "p=0");
}

#[test]
fn a_subprocess_is_one_transition() {
    let text =
        net(&format!("{NODES}<page id='t'><net><place id='p'/><place id='q'/></net></page>"));
    assert_eq!(outline(&Net::parse(&text).unwrap()), "p=0; t: ->");
    warns(&text, "subprocess");
}

#[test]
fn ids_decide_and_names_only_show() {
    let body = "<x:place id=''><x:name><x:text> a &amp;\n&#233;</x:text></x:name></x:place>\
        <transition id='&#233;'><name>\u{a0}</name></transition><arc id='' source='' target='é'/>";
    let read = Net::parse(&net(body)).unwrap();
    assert_eq!(outline(&read), "=0; é: 1 ->");
    assert_eq!((read.places[0].name(), read.transitions[0].name()), (Some("a & é"), None));
    refuses(&net("<place id='p'/><transition id='p'/>"), "two nodes have the id 'p'");
    refuses(&net("<place/>"), "no 'id'");
    refuses(&net("<place id='p' id='q'/>"), "given twice");
    refuses(&net("<place id='&#27;[2J'/>"), "control character");
    refuses(&net(&format!("{NODES}<arc source='p' target='p'/>")), "joins two places");
    refuses(&net(&format!("{NODES}<arc source='p' target='u'/>")), "target 'u'");
}

#[test]
fn tapaal_components_form_one_model() {
    let text = include_str!("../../../tests/fixtures/nets/components.pnml");
    let expected = "A.p=1; pool=2; B.p=0; A.t: 1A.p -> 3pool; meet: 1pool -> 1B.p; B.t: B.p<1 ->";
    assert_eq!(outline(&Net::parse(text).unwrap()), expected);
    warns(text, "inactive");
    let transport =
        "<place id='q'/><transportArc source='p' transition='t' target='q' weight='2'/>";
    reads(&net(&format!("{NODES}{transport}")), "p=0; q=0; t: 2p -> 2q");
}

#[test]
fn unrelated_nets_need_a_choice() {
    let text = "<pnml><net id='a'><name>Old</name><colors/></net>\
        <net id='b'><place id='p'/></net></pnml>";
    refuses(text, "choose one with --net: 'a', 'b'");
    assert_eq!(outline(&choose(text, "b").unwrap()), "p=0");
    assert_eq!(choose(text, "a").unwrap_err().kind(), ErrorKind::Unsupported);
    assert!(choose(text, "c").unwrap_err().message().contains("'a', 'b'"));
    refuses("<pnml><net><place/></net><net><arc/></net></pnml>", "no 'id'");
}

#[test]
fn no_entity_is_expanded() {
    let used = place("<name>&e;</name>");
    refuses(&format!("<!DOCTYPE pnml [<!ENTITY e 'x'>]>{used}"), "entities");
    refuses(&format!("<!DOCTYPE pnml SYSTEM 'absent.dtd'>{used}"), "&e;");
    refuses(&net("<place id='&e;'/>"), "entity");
    refuses("<!DOCTYPE pnml [<!ATTLIST arc type CDATA 'reset'>]><pnml/>", "ATTLIST");
    reads(&format!("<!DOCTYPE pnml SYSTEM 'absent.dtd'>{}", place("")), "p=0");
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let nested = |depth| net(&("<page>".repeat(depth) + NODES + &"</page>".repeat(depth)));
    reads(&nested(997), "p=0; t: ->");
    refuses(&nested(998), "limit of 1000 levels");
    refuses(&net(&format!("<place id='{}'/>", "x".repeat(70_000))), "length limit");
    refuses(&net(&format!("<page{}/>", " a='1'".repeat(200_000))), "this tag is past");
}

#[test]
fn errors_have_their_line() {
    let line = |text: &str| Net::parse(text).unwrap_err().line();
    assert_eq!(line("<pnml>\n<net>\n<place id='p'>\n</net></pnml>"), Some(4));
    assert_eq!(line("<pnml>\n<net>\n<arc source='a' target='b'/>\n</net></pnml>"), Some(3));
    refuses("<html/>", "not PNML");
    refuses(&(net("") + &net("")), "second root");
}

#[test]
fn no_proper_prefix_of_a_file_is_a_net() {
    let text = include_str!("../../../tests/fixtures/nets/quirks.pnml").trim_end();
    assert!(Net::parse(text).is_ok());
    for (end, _) in text.char_indices() {
        assert!(Net::parse(&text[..end]).is_err(), "{}", &text[..end]);
    }
}

#[test]
fn final_markings_are_read_in_each_spelling() {
    let list = |id: &str| {
        let entries =
            format!("<place idref='{id}'><text>2</text></place><place idref='p'>0</place>");
        format!("<finalmarkings><marking/><marking>{entries}</marking></finalmarkings>")
    };
    let places = "<place id='p'/><place id='q'/>";
    for text in [
        net(&(list("q") + places)),
        format!("<pnml><module><net>{places}</net>{}</module></pnml>", list("q")),
        net("<place id='p'/><place id='q'><finalMarking><text>2</text></finalMarking></place>"),
    ] {
        assert_eq!(Net::parse(&text).unwrap().final_markings, [[(1, 2)]]);
    }
    warns(&net(&(list("gone") + places)), "final marking");
}

#[test]
fn units_are_kept_if_they_form_a_forest() {
    let units = |inner: &str| {
        let text = net(&format!(
            "<place id='p'/><place id='q'/><toolspecific tool='nupn'><structure>\
             <unit id='b'>{inner}</unit>\
             <unit id='a'><places>q</places><subunits>b</subunits></unit></structure></toolspecific>"
        ));
        let units = Net::parse(&text).unwrap().units;
        units.into_iter().map(|unit| (unit.places, unit.parent)).collect::<Vec<_>>()
    };
    assert_eq!(units("<places>p</places>"), [(vec![1], None), (vec![0], Some(0))]);
    for broken in ["<places>q</places>", "<places>r</places>", "<subunits>a</subunits>"] {
        assert_eq!(units(broken), []);
    }
}

#[test]
fn a_whole_layout_is_kept() {
    let at = |x, y| Point { x, y };
    let nodes = "<place id='p'><graphics><position x='1.5' y='2'/></graphics></place>\
        <transition id='t' positionX='7' positionY='8'/>";
    for bend in [
        "<graphics><position x='3' y='4'/></graphics>",
        "<arcpath x='7' y='8'/><arcpath xCoord='3' yCoord='4'/><arcpath x='1' y='2'/>",
    ] {
        let text = net(&format!("{nodes}<arc source='t' target='p'>{bend}</arc>"));
        let bends = vec![at(3.0, 4.0)];
        let arcs = vec![BentArc { place: 0, transition: 0, into_transition: false, bends }];
        let expected =
            Drawing { places: vec![at(1.5, 2.0)], transitions: vec![at(7.0, 8.0)], arcs };
        assert_eq!(Net::parse(&text).unwrap().drawing, Some(expected));
    }
    for more in ["<place id='q'/>", "<page><place id='q' positionX='0' positionY='0'/></page>"] {
        assert_eq!(Net::parse(&net(&format!("{nodes}{more}"))).unwrap().drawing, None);
    }
}

#[test]
fn what_might_hold_tokens_or_weights_is_refused_unless_vouched_for() {
    for (text, name) in [
        (place("<m0>2</m0>"), "m0"),
        (place("<text>2</text>"), "text"),
        (place("<token/>"), "token"),
        (place("<type>store</type>"), "type"),
        (net("<place id='p' init='2'/>"), "init"),
        (net("<place id='p' marked='true'/>"), "marked"),
        (net("<place id='p' type='continuous'/>"), "type"),
        (net("<place id='p'/><referencePlace id='r' ref='p' count='1'/>"), "count"),
        (net("<place id='p'/><start><item of='p'/></start>"), "start"),
        (arc("mult='2'", ""), "mult"),
        (arc("arcType='inhibitor'", ""), "arcType"),
        (arc("", "<label>2</label>"), "label"),
        (transition("<downlink>x:go()</downlink>"), "downlink"),
    ] {
        refuses(&text, &format!("--ignore-label {name}"));
        let options = ReadOptions::default().ignore_label(name);
        let read = Net::parse_with(&text, &options, &Limits::new()).unwrap();
        assert_eq!(read.warnings(), [format!("labels ignored on request: {name}")]);
    }
    refuses(&place("2"), "in no label");
    refuses(&arc("", "<graphics/>2"), "in no label");
    refuses(&place("<initialMarking count='2'/>"), "'count'");
    refuses(&place("<initialMarking><text value='2'/></initialMarking>"), "'value'");
    refuses(&arcs(&[("p", "reset", 0)]), "weight 0");
    reads(&net("<place id='p' x='3' labelX='2' displayName='true' uuid='7'/>"), "p=0");
}

#[test]
fn black_tokens_are_counted_and_tokens_with_data_refused() {
    let marking = |inner: &str| format!("<initialMarking>{inner}</initialMarking>");
    reads(&place(&(marking("[]; []") + &marking("[]"))), "p=3");
    let item =
        |value, n| format!("<item><value>{value}</value><multiplicity>{n}</multiplicity></item>");
    let multiset = |items: String| place(&marking(&format!("<multiset>{items}</multiset>")));
    reads(&multiset(item("<token/>", 2) + &item("<token/>", 3)), "p=5");
    refuses(&multiset(item("<object type='int'>1</object>", 2)), "tokens with data");
    let two = "<multiarc><value><token/></value><value><token/></value></multiarc>";
    reads(&arc("", &format!("<inscription>{two}</inscription>")), "p=0; t: 2p ->");
    refuses(&place(&marking("3")).replace("id='n'", "type='RefNet'"), "tokens with data");
}
