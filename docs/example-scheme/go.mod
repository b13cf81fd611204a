module example.com/myvremu

go 1.26.8

require github.com/vremu/vremu v0.0.0

replace github.com/vremu/vremu => ../..
