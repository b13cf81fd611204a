package control

// A connection carries one request and one answer, each up to its end. Descriptors come with the answer's first byte.

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// MaxRequest is the size of the largest request. A server passes a longer one on cut to one byte more.
	MaxRequest = 1 << 20
	maxFiles   = 8
	// patience is how long a client may take to ask, and to take its answer.
	patience = 10 * time.Second
)

// ErrTooLarge refuses a request above [MaxRequest].
var ErrTooLarge = errors.New("the request is larger than the limit of 1MiB")

// Server holds a lab's name and its socket.
type Server struct {
	folder   *os.File
	listener *net.UnixListener
	tasks    sync.WaitGroup
}

// Claim takes a name. Requests wait until Serve. The caller must close the server.
func Claim(name string) (*Server, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	r, err := openRegistry()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if slices.Contains(r.names, name) {
		return nil, fmt.Errorf("%s: %w", name, ErrExists)
	}
	if err := os.Mkdir(r.folder(name), 0o700); err != nil {
		return nil, err
	}
	s := &Server{}
	if s.folder, err = lock(r.folder(name), unix.LOCK_EX); err != nil {
		return nil, errors.Join(err, os.Remove(r.folder(name)))
	}
	if err = os.WriteFile(filepath.Join(s.Folder(), markName), nil, 0o600); err == nil {
		s.listener, err = net.ListenUnix("unix", &net.UnixAddr{Name: socketPath(s.folder)})
	}
	if err != nil {
		remove(s.folder)
		return nil, err
	}
	_ = os.Chmod(socketPath(s.folder), 0o600) // the folder and the check of each peer keep others out as well
	return s, nil
}

// Folder returns a folder that goes with the lab.
func (s *Server) Folder() string { return s.folder.Name() }

// Serve starts to answer the requests of this user's processes.
func (s *Server) Serve(answer func(request []byte) ([]byte, []*os.File)) {
	s.tasks.Go(func() {
		for {
			conn, err := s.listener.AcceptUnix()
			switch {
			case errors.Is(err, net.ErrClosed):
				return
			case err != nil:
				time.Sleep(10 * time.Millisecond) // out of descriptors
			default:
				s.tasks.Go(func() { serve(conn, answer) })
			}
		}
	})
}

func serve(conn *net.UnixConn, answer func([]byte) ([]byte, []*os.File)) {
	defer conn.Close()
	if !sameUser(conn) {
		return
	}
	_ = conn.SetDeadline(time.Now().Add(patience))
	request, err := io.ReadAll(io.LimitReader(conn, MaxRequest+1))
	if err != nil {
		return
	}
	text, files := answer(request)
	_ = conn.SetDeadline(time.Now().Add(patience))
	if sendFiles(conn, files) == nil {
		_, _ = conn.Write(text)
	}
}

// sendFiles sends the byte that carries descriptors. Each file is held open until then: the lab may be closing it, and
// its number could pass to another.
func sendFiles(conn *net.UnixConn, files []*os.File, held ...int) error {
	if len(files) == 0 {
		_, _, err := conn.WriteMsgUnix([]byte{0}, unix.UnixRights(held...), nil)
		return err
	}
	raw, err := files[0].SyscallConn()
	if err != nil {
		return err
	}
	closed := raw.Control(func(fd uintptr) { err = sendFiles(conn, files[1:], append(held, int(fd))...) })
	return errors.Join(closed, err)
}

func sameUser(conn *net.UnixConn) (same bool) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			peer, err := unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED)
			same = err == nil && int(peer.Uid) == os.Geteuid()
		})
	}
	return same
}

// Close gives the name up. Requests under way are still answered, so one of them may call it.
func (s *Server) Close() {
	_ = s.listener.Close()
	remove(s.folder)
}

// Wait returns once a closed server has answered its last request.
func (s *Server) Wait() { s.tasks.Wait() }

// Ask sends a request to a lab. The caller must close the files.
func Ask(name string, request []byte) (answer []byte, files []*os.File, err error) {
	if len(request) > MaxRequest {
		return nil, nil, ErrTooLarge
	}
	conn, err := dial(name)
	if err != nil {
		return nil, nil, err
	}
	defer conn.Close()
	rights := make([]byte, unix.CmsgSpace(4*maxFiles))
	var size int
	if _, err = conn.Write(request); err == nil {
		_ = conn.CloseWrite()
		_, size, _, _, err = conn.ReadMsgUnix(make([]byte, 1), rights)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("lab %s did not answer: %w", name, err)
	}
	messages, _ := unix.ParseSocketControlMessage(rights[:size])
	for i := range messages {
		descriptors, _ := unix.ParseUnixRights(&messages[i])
		for _, fd := range descriptors {
			files = append(files, os.NewFile(uintptr(fd), "namespace"))
		}
	}
	answer, err = io.ReadAll(conn)
	return answer, files, err
}

func dial(name string) (*net.UnixConn, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	r, err := openRegistry()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if !slices.Contains(r.names, name) {
		return nil, fmt.Errorf("%s: %w", name, ErrNotFound)
	}
	folder, err := os.Open(r.folder(name))
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	return net.DialUnix("unix", nil, &net.UnixAddr{Name: socketPath(folder)})
}
