# Holoseat for Godot 3. Add it as an autoload named Holoseat, and read Holoseat.cadence.
extends Node

const ASK_EVERY_MS = 1000
const UNANSWERED_LIMIT = 2

export var url := "ws://127.0.0.1:8080/ws"
# Live while the game is connected. With noop, the pedals press no key.
export var profile := "noop"

# In rpm, negative in reverse; 0 while the unit does not answer.
var cadence := 0
var connected := false

var _socket: WebSocketClient
var _asked_at_ms := 0
var _unanswered := 0


func _ready():
	pause_mode = PAUSE_MODE_PROCESS
	_open()


func _process(_delta):
	_socket.poll()
	# A steady cadence sends no event, and a frozen or unplugged unit closes nothing, so ask.
	# Questions are counted, not seconds, so that a long frame does not look like silence.
	if OS.get_ticks_msec() - _asked_at_ms < ASK_EVERY_MS:
		return
	_asked_at_ms = OS.get_ticks_msec()
	_unanswered += 1
	if _unanswered > UNANSWERED_LIMIT:
		_open()
	elif connected:
		_send("get_cadence", {})


func _open():
	_lose()
	_unanswered = 0
	_asked_at_ms = OS.get_ticks_msec()
	_socket = WebSocketClient.new()
	_socket.connect("data_received", self, "_receive")
	_socket.connect("connection_closed", self, "_lose")
	_socket.connect("connection_error", self, "_lose")
	_socket.connect_to_url(url)


func _lose(_was_clean := false):
	connected = false
	cadence = 0


func _receive():
	var message = parse_json(_socket.get_peer(1).get_packet().get_string_from_utf8())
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
	var peer := _socket.get_peer(1)
	peer.set_write_mode(WebSocketPeer.WRITE_MODE_TEXT)
	peer.put_packet(to_json({"event_name": event_name, "data": data}).to_utf8())
