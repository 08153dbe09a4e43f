# A game that prints the recipe's values whenever they change.
extends SceneTree

var seat = load("res://holoseat.gd").new()
var shown := ""


func _initialize():
	Engine.target_fps = 30
	seat.url = OS.get_environment("SEAT_URL")
	seat.profile = OS.get_environment("SEAT_PROFILE")
	root.add_child(seat)


func _idle(_delta):
	var state = "seat %s %d" % [seat.connected, seat.cadence]
	if state != shown:
		shown = state
		printerr(state)
