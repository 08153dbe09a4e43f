# Holoseat for Godot 4. Add it as an autoload named Holoseat, and read Holoseat.cadence.
extends Node

const ASK_EVERY_MS = 1000
const UNANSWERED_LIMIT = 2

@export var url := "ws://127.0.0.1:8080/ws"
## Live while the game is connected. With noop, the pedals press no key.
@export var profile := "noop"

## In rpm, negative in reverse; 0 while the unit does not answer.
var cadence := 0
var connected := false

var _socket: WebSocketPeer
var _asked_at_ms := 0
var _unanswered := 0


func _ready():
	process_mode = PROCESS_MODE_ALWAYS
	_open()


func _process(_delta):
	_socket.poll()
	if _socket.get_ready_state() != WebSocketPeer.STATE_OPEN:
		_lose()
	else:
		while _socket.get_available_packet_count() > 0:
			_receive(JSON.parse_string(_socket.get_packet().get_string_from_utf8()))
	# A steady cadence sends no event, and a frozen or unplugged unit closes nothing, so ask.
	# Questions are counted, not seconds, so that a long frame does not look like silence.
	if Time.get_ticks_msec() - _asked_at_ms < ASK_EVERY_MS:
		return
	_asked_at_ms = Time.get_ticks_msec()
	_unanswered += 1
	if _unanswered > UNANSWERED_LIMIT:
		_open()
	elif connected:
		_send("get_cadence", {})


func _open():
	_lose()
	_unanswered = 0
	_asked_at_ms = Time.get_ticks_msec()
	_socket = WebSocketPeer.new()
	_socket.connect_to_url(url)


func _lose():
	connected = false
	cadence = 0


func _receive(message):
	if not message is Dictionary:
		return
	_unanswered = 0
	if not connected:
		connected = true
		_send("use_configuration", {"profile": profile})
	match message.get("event_name"):
		"cadence":
			cadence = int(message.data.cadence)
		"message":
			if message.data.type == "controller_error":
				push_warning("Holoseat: " + message.data.message)


func _send(event_name: String, data: Dictionary):
	_socket.send_text(JSON.stringify({"event_name": event_name, "data": data}))
