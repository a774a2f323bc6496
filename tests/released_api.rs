//! The examples in the documentation of release 0.1.0, which every later release must compile and pass.
#![allow(unused_variables, reason = "the examples stand as they were published")]

#[test]
fn bounds_control() -> Result<(), dickson::Error> {
    let control: dickson::bounds::Control = "2^x + 1".parse()?;
    assert_eq!((control.to_string().as_str(), control.level()), ("2^x+1", 2));
    Ok(())
}

#[test]
fn bounds_evaluate() -> Result<(), dickson::Error> {
    use dickson::bounds::{Control, evaluate};
    let value = |text| evaluate(text, &Control::linear(1)).map(|value| value.to_string());
    assert_eq!(value("F_3(1)")?, "2047");
    assert_eq!(value("F_3(2)")?, "between 2^402653212 and 2^402653213");
    Ok(())
}

#[test]
fn bounds() -> Result<(), dickson::Error> {
    use dickson::bounds::{Control, Ladder, Type};

    let control: Control = "2x+1".parse()?;
    let pairs = Ladder::new(&"{2}".parse()?, &control, 1u32)?;
    assert_eq!(pairs.lower().to_string(), "39");
    assert_eq!(pairs.upper().to_string(), "201");

    let wide = Ladder::new(&Type::power(5000), &control, 1u32)?;
    assert_eq!(wide.class(), 5000);
    assert_eq!(wide.upper().exact(), None);
    assert!(wide.upper().is_at_least(u64::MAX));
    Ok(())
}

#[test]
fn bounds_types() -> Result<(), dickson::Error> {
    use dickson::bounds::Type;
    assert_eq!("{2}+{2,2}".parse::<Type>()?, Type::power(2).times(3u32));
    Ok(())
}

#[test]
fn cover() -> Result<(), dickson::Error> {
    use dickson::cover::{self, Options, Target, Verdict};
    use dickson::{Limits, net::Net};

    let net = Net::parse(
        "vars idle lock busy
     rules idle >= 1, lock >= 1 -> idle' = idle - 1, lock' = lock - 1, busy' = busy + 1;
           busy >= 1 -> idle' = idle + 1, lock' = lock + 1, busy' = busy - 1;
     init idle >= 1, lock = 1, busy = 0
     target busy >= 2",
    )?;
    let answer = cover::decide(&net, &Target::of(&net)?, &Options::default(), &Limits::new())?;
    assert_eq!(answer.verdict(), Verdict::Uncoverable);

    let certificate = answer.certificate(&net).expect("a verdict has a certificate");
    let (target, verdict) = cover::verify(&net, &certificate, &Limits::new())?;
    assert_eq!((target, verdict), (Target::of(&net)?, Verdict::Uncoverable));
    Ok(())
}

#[test]
fn ica() -> Result<(), dickson::Error> {
    use dickson::Limits;
    use dickson::ica::{Machine, Options, Verdict, reach};

    let machine = Machine::parse(
        "counters n half
     init halving n=3
     halving -> halving [pair] : dec n 2, inc half
     halving -> even : zero n",
    )?;
    let options = Options::default().target(machine.target("even half<=2")?).whole_basis(true);
    let outcome = reach(&machine, &options, &Limits::new())?;
    assert_eq!(outcome.verdict(), Some(Verdict::Reachable));
    assert!(outcome.word().unwrap().eq(["pair", "pair"]));
    assert!(outcome.basis().unwrap().any(|element| element == ("even", vec![0, 2])));
    Ok(())
}

#[test]
fn karp_miller() -> Result<(), dickson::Error> {
    use dickson::{Count, Limits, karp_miller, net::Net};

    let net = Net::read("models/producer-consumer.pnml")?;
    let tree = karp_miller::build(&net, &karp_miller::Options::default(), &Limits::new())?;
    assert_eq!(tree.is_bounded(), Some(false));
    for (place, bound) in net.places().iter().zip(tree.place_bounds()) {
        assert_eq!(*bound == Some(Count::Omega), place.id() == "buffer");
    }
    assert_eq!(tree.covering().map(Iterator::count), Some(4));
    Ok(())
}

#[test]
fn limits() {
    use std::time::Duration;
    let limits = dickson::Limits::new().timeout(Duration::from_secs(10)).threads(1);
}

#[test]
fn loops() -> Result<(), dickson::Error> {
    use dickson::{Limits, loops::Loop};

    let program = Loop::parse(
        "vars a b
     while a > 0 and b > 1
       a, b := a - 1, a
       a, b := b - 2, a + 1
     rank a
     rank b",
    )?;
    let runs = program.explore(&[("a", 5), ("b", 7)], &Limits::new())?;
    assert_eq!((runs.longest_run(), runs.is_bad(), runs.stop()), (Some(10), Some(true), None));
    Ok(())
}

#[test]
fn net_read() {
    let options = dickson::net::ReadOptions::default().net("second");
}

#[test]
fn net_read_2() -> Result<(), dickson::Error> {
    let net = dickson::net::Net::parse("vars x rules true -> x' = x + 1; init x = 0")?;
    assert_eq!(net.places()[0].id(), "x");
    Ok(())
}

#[test]
fn sequence() -> Result<(), dickson::Error> {
    use dickson::{Limits, sequence};

    let found = sequence::check([[2, 2], [1, 5], [4, 0], [5, 1]], &Limits::new())?;
    assert_eq!((found.length(), found.longest_chain()), (4, 2));
    assert_eq!(found.least_start(&"x+1".parse()?), Some(4u32.into()));
    Ok(())
}
