// Package control lets a user's processes find that user's labs, and talk to them.
//
// A lab is a folder, NAME.lab, with its socket and logs. Its process holds a lock on the folder, so one that can be
// locked is the remains of a lab that was killed.
package control

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Errors about a name.
var (
	ErrName     = errors.New("a lab's name is 1 to 63 lower-case letters, digits and inner hyphens")
	ErrExists   = errors.New("a lab of that name is up")
	ErrNotFound = errors.New("no lab of that name is up")
)

const (
	suffix     = ".lab"
	socketName = "control"
	// markName tells a lab's folder from one that only looks like it.
	markName = "vremu-lab"
)

var namePattern = regexp.MustCompile(`^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$`)

// registry is the user's folder of labs, locked against other processes.
type registry struct {
	*os.File
	names []string
}

// openRegistry also removes the remains of killed labs. The caller must close it.
func openRegistry() (*registry, error) {
	path, err := filepath.Abs(cmp.Or(os.Getenv("VREMU_LAB_DIR"), "/tmp/vremu-labs-"+outerUser()))
	if err != nil {
		return nil, err
	}
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	folder, err := lock(path, unix.LOCK_EX)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, errors.Join(err, folder.Close())
	}
	r := &registry{File: folder}
	for _, entry := range entries {
		name, isLab := strings.CutSuffix(entry.Name(), suffix)
		if _, err := os.Lstat(filepath.Join(r.folder(name), markName)); !isLab || err != nil {
			continue
		}
		if remains, err := lock(r.folder(name), unix.LOCK_EX|unix.LOCK_NB); err == nil {
			remove(remains)
		} else if errors.Is(err, unix.EWOULDBLOCK) {
			r.names = append(r.names, name)
		}
	}
	return r, nil
}

// outerUser tells users apart even where a user namespace makes each of them root.
func outerUser() string {
	own := strconv.Itoa(os.Geteuid())
	mapping, _ := os.ReadFile("/proc/self/uid_map")
	if fields := strings.Fields(string(mapping)); len(fields) == 3 && fields[0] == own {
		return fields[1]
	}
	return own
}

func (r *registry) folder(name string) string { return filepath.Join(r.Name(), name+suffix) }

// Close unlocks first, as a child that is being started may have the descriptor for a moment.
func (r *registry) Close() {
	_ = unix.Flock(int(r.Fd()), unix.LOCK_UN)
	_ = r.File.Close()
}

// lock opens a folder that is this user's alone.
func lock(path string, how int) (*os.File, error) {
	folder, err := os.OpenFile(path, os.O_RDONLY|unix.O_DIRECTORY|unix.O_NOFOLLOW, 0)
	if err != nil {
		return nil, err
	}
	var stat unix.Stat_t
	if err = unix.Fstat(int(folder.Fd()), &stat); err == nil && (int(stat.Uid) != os.Geteuid() || stat.Mode&0o022 != 0) {
		err = fmt.Errorf("%s is another user's, or others may write to it; set VREMU_LAB_DIR to a folder of your own", path)
	}
	if err == nil {
		err = unix.Flock(int(folder.Fd()), how)
	}
	if err != nil {
		return nil, errors.Join(err, folder.Close())
	}
	return folder, nil
}

func remove(folder *os.File) {
	_ = os.RemoveAll(folder.Name())
	_ = folder.Close()
}

// List returns the names of the labs that are up, in order.
func List() ([]string, error) {
	r, err := openRegistry()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return r.names, nil
}

func checkName(name string) error {
	if !namePattern.MatchString(name) {
		return fmt.Errorf("%.70q: %w", name, ErrName)
	}
	return nil
}

// socketPath is short enough for a socket's address, however long the folder's path is.
func socketPath(folder *os.File) string {
	return fmt.Sprintf("/proc/self/fd/%d/%s", folder.Fd(), socketName)
}
