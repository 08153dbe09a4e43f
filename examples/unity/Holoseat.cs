// Holoseat for Unity. Put it on a GameObject, and read its cadence.
using System;
using System.IO;
using System.Net.WebSockets;
using System.Text;
using System.Threading;
using System.Threading.Tasks;
using UnityEngine;

public class Holoseat : MonoBehaviour {
    const int AskEveryMs = 1000;
    const int UnansweredLimit = 2;

    public string url = "ws://127.0.0.1:8080/ws";
    // Live while the game is connected. With noop, the pedals press no key.
    public string profile = "noop";

    // In rpm, negative in reverse; 0 while the unit does not answer.
    [NonSerialized] public int cadence;
    [NonSerialized] public bool connected;

    [Serializable] class Data { public int cadence = 0; public string type = "", message = ""; }
    [Serializable] class Message { public string event_name = ""; public Data data = null; }
    [Serializable] class Use { public string profile; }

    CancellationTokenSource running;
    int unanswered;

    async void OnEnable() {
        var stop = (running = new CancellationTokenSource()).Token;
        while (!stop.IsCancellationRequested) {
            using (var socket = new ClientWebSocket())
            using (var attempt = CancellationTokenSource.CreateLinkedTokenSource(stop)) {
                unanswered = 0;
                var ended = await Task.WhenAny(Listen(socket, attempt.Token), Watch(socket, attempt.Token));
                if (connected && ended.IsFaulted) Debug.LogWarning("Holoseat: " + ended.Exception.InnerException.Message);
                attempt.Cancel();
            }
            if (stop.IsCancellationRequested) return;
            Lose();
            await Task.Delay(AskEveryMs);
        }
    }

    void OnDisable() {
        running.Cancel();
        Lose();
    }

    void Lose() {
        connected = false;
        cadence = 0;
    }

    // A steady cadence sends no event, and a frozen or unplugged unit closes nothing, so ask.
    // Questions are counted, not seconds, so that a long frame does not look like silence.
    async Task Watch(ClientWebSocket socket, CancellationToken stop) {
        while (true) {
            await Task.Delay(AskEveryMs, stop);
            if (++unanswered > UnansweredLimit) throw new TimeoutException("the unit does not answer");
            if (connected) await Send(socket, "get_cadence", "{}", stop);
        }
    }

    async Task Listen(ClientWebSocket socket, CancellationToken stop) {
        await socket.ConnectAsync(new Uri(url), stop);
        await Send(socket, "use_configuration", JsonUtility.ToJson(new Use { profile = profile }), stop);
        var buffer = new byte[4096];
        var frame = new MemoryStream();
        while (true) {
            var part = await socket.ReceiveAsync(new ArraySegment<byte>(buffer), stop);
            if (stop.IsCancellationRequested || part.MessageType == WebSocketMessageType.Close) return;
            frame.Write(buffer, 0, part.Count);
            if (!part.EndOfMessage) continue;
            var message = JsonUtility.FromJson<Message>(Encoding.UTF8.GetString(frame.ToArray()));
            frame.SetLength(0);
            unanswered = 0;
            connected = true;
            if (message.event_name == "cadence") cadence = message.data.cadence;
            if (message.data.type == "controller_error") Debug.LogWarning("Holoseat: " + message.data.message);
        }
    }

    static Task Send(ClientWebSocket socket, string eventName, string json, CancellationToken stop) {
        var bytes = Encoding.UTF8.GetBytes($"{{\"event_name\":\"{eventName}\",\"data\":{json}}}");
        return socket.SendAsync(new ArraySegment<byte>(bytes), WebSocketMessageType.Text, true, stop);
    }
}
