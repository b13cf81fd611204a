package scenario

import (
	"fmt"
	"slices"

	"github.com/vremu/vremu/emu/internal/document"
	"github.com/vremu/vremu/nodes/scheme"
)

// checkNetwork checks how the long form's nodes and links fit together. It is silent where a name or role could
// not be read, because it would only repeat that problem.
func checkNetwork(r *reader, root *document.Value, s *Scenario) {
	if len(s.Nodes) == 0 || slices.ContainsFunc(s.Nodes, func(n Node) bool { return n.Name == "" || n.Role == "" }) {
		return
	}
	nodes := root.Get("nodes").Children
	roles := map[string]scheme.Role{}
	var cells, wired []string
	for i, node := range s.Nodes {
		if _, taken := roles[node.Name]; taken {
			r.fail(nodes[i].At("name"), fmt.Sprintf("two nodes are named %q", node.Name), "rename one")
			continue
		}
		roles[node.Name] = node.Role
		if node.Role == scheme.Cell {
			cells = append(cells, node.Name)
		}
		if node.Role != scheme.UE {
			wired = append(wired, node.Name)
		}
	}
	for i, node := range s.Nodes {
		switch {
		case node.Role != scheme.UE:
		case len(cells) == 0:
			r.fail(nodes[i], "the UE is unreachable, as there is no cell", "add a node with role: cell")
		case node.Cell != "" && roles[node.Cell] != scheme.Cell:
			r.fail(nodes[i].At("cell"), fmt.Sprintf("no cell is named %q", node.Cell), r.suggest(node.Cell, cells))
		}
	}
	links := root.At("links")
	allRead := root.Get("links") == nil || links.Kind != document.Scalar && len(links.Children) == len(s.Links)
	if allRead && checkEnds(r, links.Children, s.Links, roles, wired) {
		checkReach(r, nodes, s)
	}
}

// checkEnds reports whether every link joins two wired nodes.
func checkEnds(r *reader, values []*document.Value, links []Link, roles map[string]scheme.Role, wired []string) bool {
	sound := true
	joined := map[[2]string]bool{}
	for i, l := range links {
		between := values[i].At("between")
		if l.Between[0] == "" || l.Between[1] == "" {
			sound = false
			continue
		}
		for side, end := range l.Between {
			switch roles[end] {
			case "":
				sound = false
				r.fail(between.Children[side], fmt.Sprintf("no node is named %q", end), r.suggest(end, wired))
			case scheme.UE:
				sound = false
				r.fail(between.Children[side], fmt.Sprintf("%s is a UE, which takes no wired link", end),
					"remove the link; a UE reaches its cell by radio")
			}
		}
		ends := [2]string{min(l.Between[0], l.Between[1]), max(l.Between[0], l.Between[1])}
		if ends[0] == ends[1] {
			sound = false
			r.fail(between, fmt.Sprintf("the link joins %s to itself", ends[0]), "name two different nodes")
		} else if joined[ends] {
			r.fail(between, fmt.Sprintf("%s and %s are joined twice", ends[0], ends[1]),
				"keep one link, with up and down if its ways differ")
		}
		joined[ends] = true
	}
	return sound
}

// checkReach refuses wired nodes outside the largest connected part.
func checkReach(r *reader, values []*document.Value, s *Scenario) {
	neighbours := map[string][]string{}
	for _, l := range s.Links {
		a, b := l.Between[0], l.Between[1]
		neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
	}
	part := map[string]string{} // from each node to the first of its part
	var hub string
	var largest int
	for _, node := range s.Nodes {
		if node.Role == scheme.UE || part[node.Name] != "" {
			continue
		}
		part[node.Name] = node.Name
		reached := []string{node.Name}
		for i := 0; i < len(reached); i++ {
			for _, next := range neighbours[reached[i]] {
				if part[next] == "" {
					part[next], reached = node.Name, append(reached, next)
				}
			}
		}
		if len(reached) > largest {
			hub, largest = node.Name, len(reached)
		}
	}
	target := hub
	if i := slices.IndexFunc(s.Nodes, func(n Node) bool { return n.Role == scheme.Core && part[n.Name] == hub }); i >= 0 {
		target = s.Nodes[i].Name
	}
	for i, node := range s.Nodes {
		if node.Role != scheme.UE && part[node.Name] != hub {
			r.fail(values[i], fmt.Sprintf("%s is unreachable from %s", node.Name, target),
				fmt.Sprintf("add a link such as {between: [%s, %s]}", target, node.Name))
		}
	}
}

// Runnable returns why viewers cannot be run on a valid scenario, such as one of hosts and routers alone, or one
// that is too large for its engine.
func (s *Scenario) Runnable() error {
	r := reader{file: s.Name}
	count := map[scheme.Role]int{}
	for _, node := range s.Nodes {
		count[node.Role]++
	}
	nodes := &document.Value{Path: "nodes"}
	for _, role := range []scheme.Role{scheme.Origin, scheme.Core, scheme.Cell, scheme.UE} {
		if count[role] == 0 {
			r.fail(nodes, fmt.Sprintf("a run needs a node with role %s", role), "add one")
		} else if count[role] > 1 && (role == scheme.Origin || role == scheme.Core) {
			r.fail(nodes, fmt.Sprintf("a run takes one node with role %s, not %d", role, count[role]), "keep one")
		}
	}
	checkMemory(&r, s, count[scheme.Cell], count[scheme.UE])
	return r.err()
}
