use super::*;

fn net(content: &str) -> Net {
    read("net", &format!("<pnml><net id='n'><page id='1'>{content}</page></net></pnml>")).unwrap()
}

#[test]
fn parallel_arcs_add_their_weights() {
    let net = net("<place id='p'/><place id='q'/><transition id='t'/>
        <arc source='q' target='t'/><arc source='p' target='t'><inscription><text>2</text></inscription></arc>
        <arc source='p' target='t'/><arc source='t' target='q'><inscription><value>Default,5</value></inscription></arc>");
    assert_eq!(net.transitions[0].inputs, [(0, 3), (1, 1)]);
    assert_eq!(net.transitions[0].outputs, [(1, 5)]);
}

#[test]
fn timing_comes_from_our_element_or_from_pipe() {
    let timing = |labels: &str| {
        net(&format!("<transition id='t'>{labels}</transition>")).transitions[0].timing
    };
    let ours = |element: &str| {
        timing(&format!("<toolspecific tool='elastic-time' version='1'>{element}</toolspecific>"))
    };
    let exponential =
        |rate, server| Timing { delay: Delay::Exponential { rate }, server, ..Timing::default() };
    assert_eq!(
        timing("<toolspecific tool='other'><rate>3</rate></toolspecific>"),
        Timing::default()
    );
    assert_eq!(
        ours("<exponential rate='2.5' server='infinite'/>"),
        exponential(2.5, Server::Infinite)
    );
    assert_eq!(
        ours("<deterministic delay='0'/>"),
        Timing { delay: Delay::Deterministic { time: 0.0 }, ..Timing::default() }
    );
    let pipe = "<rate><value>4</value></rate><timed><value>true</value></timed><infiniteServer><value>true</value></infiniteServer>";
    assert_eq!(timing(pipe), exponential(4.0, Server::Infinite));
}
