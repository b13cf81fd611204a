package model

func (e *Engine) startPlayers() (err error) {
	for _, id := range e.run.Graph.UEs {
		ue := e.nodes[id]
		if ue.session, err = e.viewers.Session(ue.Name, e.run.Setup.Ladder); err != nil {
			return err
		}
		e.play(ue)
	}
	return nil
}

func (e *Engine) play(ue *node) {
	if wanted := ue.session.Next(e.now); wanted.Due < e.scenario.Duration {
		e.at(wanted.Due, action(func() {
			if ue.session != nil {
				e.issue(ue, &wanted)
			}
		}), 0)
	}
}

func (e *Engine) stopPlayers() {
	for _, ue := range e.nodes {
		if ue.session != nil {
			e.played, ue.session = append(e.played, ue.session.Report(e.now)), nil
		}
	}
}
