//! Each sort and operator of the grammar, on the smallest net that shows it.

use crate::format::testing::{reads, refuses};
use crate::net::Net;

/// XML from a term such as `add(x numberof(2 'a))`. A bare word is a variable, `'a` an operator,
/// `:C` a sort and `2` a number. Attributes stand in square brackets.
fn xml(term: &str) -> String {
    let (mut text, mut open) = (String::new(), Vec::new());
    for piece in term.split_inclusive([' ', '(', ')']) {
        let word = piece.trim_end_matches([' ', '(', ')']);
        let (name, attributes) = word.split_once('[').unwrap_or((word, ""));
        let pairs =
            attributes.trim_end_matches(']').split(',').filter_map(|pair| pair.split_once('='));
        let attributes: String = pairs.map(|(key, value)| format!(" {key}='{value}'")).collect();
        text += &match word.chars().next() {
            None => String::new(),
            _ if piece.ends_with('(') => {
                open.push(name);
                format!("<{name}{attributes}>")
            }
            Some('\'') => {
                format!("<subterm><useroperator declaration='{}'/></subterm>", &word[1..])
            }
            Some(':') => format!("<usersort declaration='{}'/>", &word[1..]),
            Some('0'..='9') => {
                format!("<numberconstant value='{word}'><positive/></numberconstant>")
            }
            _ => format!("<subterm><variable refvariable='{word}'/></subterm>"),
        };
        text.extend(piece.ends_with(')').then(|| format!("</{}>", open.pop().unwrap())));
    }
    text
}

const DECLARATIONS: &str = "variabledecl[id=x](:C) variabledecl[id=v](:P) variabledecl[id=n](:R) \
    namedsort[id=P](productsort(:C :R)) namedsort[id=R](finiteintrange[start=-1,end=0]()) \
    namedsort[id=C](cyclicenumeration(feconstant[id=a]() feconstant[id=b]() feconstant[id=c]())) \
    partition[id=K](:C partitionelement[id=low]('a 'b) partitionelement[id=high]('c)) \
    namedoperator[id=twice](parameter(variabledecl[id=y](:C)) def(add(y y))) \
    namedoperator[id=again](def('again)) namedsort[id=S](productsort(:S :S)) \
    namedsort[id=Z](integer()) namedsort[id=D](dot())";

fn label(name: &str, term: &str) -> String {
    format!("<{name}><text>caption</text><structure>{}</structure></{name}>", xml(term))
}

fn net(body: &str) -> String {
    let declarations = label("declaration", &format!("declarations({DECLARATIONS})"));
    format!("<pnml><net type='grammar/symmetricnet'><page>{body}</page>{declarations}</net></pnml>")
}

fn place(sort: &str, marking: &str) -> String {
    format!("<place id='p'>{}{}</place>", label("type", sort), label("hlinitialMarking", marking))
}

#[track_caller]
fn holds(sort: &str, marking: &str, expected: &str) {
    reads(&net(&place(sort, marking)), expected);
}

#[track_caller]
fn allows(guard: &str, expected: &str) {
    let text = net(&format!("<transition id='t'>{}</transition>", label("condition", guard)));
    let net = Net::parse(&text).unwrap();
    assert_eq!(net.transitions.iter().map(|t| &t.id[1..]).collect::<String>(), expected, "{guard}");
}

#[test]
fn multisets_of_each_sort_are_read() {
    let minus_one = "finiteintrangeconstant[value=-1](finiteintrange[start=-1,end=0]())";
    holds(":C", "add('c numberof(2 'a) 'c)", "p(a)=2; p(c)=2");
    holds(":C", "subtract(scalarproduct(mult(2 3) all(:C)) 'a numberof(7 'b))", "p(a)=5; p(c)=6");
    holds(":C", "add(empty(:C) successor('c) predecessor('c))", "p(a)=1; p(b)=1");
    holds(":C", "useroperator[declaration=twice](successor('a))", "p(b)=2");
    holds(":P", &format!("tuple('b {minus_one})"), "p(b,-1)=1");
    holds(":P", "tuple(add('high 'c) all(:R))", "p(c,-1)=2; p(c,0)=2");
    holds(":C", "'low", "p(a)=1; p(b)=1");
    holds(":K", "add('low partitionelementof[refpartition=K]('b))", "p(low)=2");
    holds("productsort(bool() :D)", "tuple(lessthan('a 'b) dotconstant())", "p(true)=1");
}

#[test]
fn guards_choose_the_bindings() {
    allows("and(greaterthan(x 'a) inequality(x 'c))", "(x=b)");
    allows("or(lessthanorequal(x 'a) greaterthanorequal(x 'c))", "(x=a)(x=c)");
    allows("imply(not(equality(x 'b)) booleanconstant[value=false]())", "(x=b)");
    allows("equality(partitionelementof[refpartition=K](x) 'low)", "(x=a)(x=b)");
    allows("equality(v tuple('c n))", "(v.1=c,v.2=-1,n=-1)(v.1=c,v.2=0,n=0)");
    allows("contains(add('a 'b 'b) add(x x))", "(x=b)");
    allows("equality(add(x 'a) add('a 'c))", "(x=c)");
    allows("lt(cardinality(subtract(add('a 'b) x)) 2)", "(x=a)(x=b)");
    allows("equality(cardinalityof(add('c 'c 'a) x) 2)", "(x=c)");
    allows("booleanconstant[value=false]()", "");
}

#[test]
fn the_users_nodes_stay_known() {
    let net = Net::read("tests/fixtures/input/two-colours.pnml").unwrap();
    let expected = "p(red)=1; p(blue)=1; q(red)=0; q(blue)=0; \
        t(x=red): 1p(red) -> 1q(red); t(x=blue): 1p(blue) -> 1q(blue)";
    assert_eq!(crate::format::outline::outline(&net), expected);
    let groups: Vec<_> =
        net.user_places().into_iter().map(|group| (group.id, group.members)).collect();
    assert_eq!(groups, [("p", 0..2), ("q", 2..4)]);
}

#[test]
fn a_net_of_black_tokens_is_a_plain_net() {
    let inhibitor = "<transition id='t'/><arc source='p' target='t' type='inhibitor' weight='3'/>";
    let text = net(&(place(":D", "numberof(2 dotconstant())") + inhibitor));
    reads(&text, "p=2; t: p<3 ->");
    assert_eq!(Net::parse(&text).unwrap().folding, None);
    refuses(&text.replace("id='p'", "id='p' initialMarking='1'"), "both as 1 and as 2");
}

#[test]
fn ids_stay_distinct() {
    let other = "<place id='p(a)' initialMarking='2'/>";
    reads(&net(&(place(":C", "'a") + other)), "p(a)=1; p(a)'=2");
}

#[test]
fn what_is_no_symmetric_net_is_refused_by_name() {
    let marking = |sort, term, cause| refuses(&net(&place(sort, term)), cause);
    marking(":Z", "1", "<integer> is not supported");
    marking("list(:C)", "'a", "<list> is not supported");
    marking(":C", "stringconcatenation('a)", "<stringconcatenation> is not supported");
    marking(":S", "'a", "defined by itself");
    marking(":C", "'again", "defined by itself");
    marking(":C", "'d", "'d' is not declared");
    marking(":R", "'a", "not of the sort");
    marking(":C", "x", "has a variable");
    marking(":R", "finiteintrangeconstant[value=1](:R)", "outside its range");
    let arc = |rest| {
        net(&format!(
            "{}<transition id='t'/><arc source='p' target='t' {rest}</arc>",
            place(":C", "'a")
        ))
    };
    refuses(&arc(">".to_owned()), "need colours");
    refuses(
        &arc("><hlinscription><text>1'x</text></hlinscription>".into()),
        "without a <structure>",
    );
    refuses(&arc(format!("type='inhibitor'>{}", label("hlinscription", "x"))), "inhibitor");
}

#[test]
fn the_deepest_term_fits_on_the_stack() {
    let nested = |depth| "add('a ".repeat(depth) + "'a" + &")".repeat(depth);
    holds(":C", &nested(499), "p(a)=500");
    refuses(&net(&place(":C", &nested(900))), "limit on terms");
}
