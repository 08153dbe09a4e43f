// As much of Unity as the recipe uses, and a game that prints the recipe's values whenever they change.
using System;
using System.Collections.Concurrent;
using System.Collections.Generic;
using System.Reflection;
using System.Threading;
using System.Web.Script.Serialization;

namespace UnityEngine {
    public class MonoBehaviour {}

    public static class Debug {
        public static void LogWarning(object text) => Console.Error.WriteLine(text);
    }

    // Like Unity's, it fills public fields, and passes over values that are unknown or of another shape.
    public static class JsonUtility {
        public static string ToJson(object value) => new JavaScriptSerializer().Serialize(value);

        public static T FromJson<T>(string json) => (T)Fill(typeof(T), new JavaScriptSerializer().DeserializeObject(json));

        static object Fill(Type type, object json) {
            var result = Activator.CreateInstance(type);
            foreach (var field in type.GetFields()) {
                object value = null;
                (json as IDictionary<string, object>)?.TryGetValue(field.Name, out value);
                if (field.FieldType.IsNested) field.SetValue(result, Fill(field.FieldType, value));
                else if (field.FieldType.IsInstanceOfType(value)) field.SetValue(result, value);
            }
            return result;
        }
    }
}

// Unity runs what follows an await on its main thread, between frames.
class Game : SynchronizationContext {
    readonly ConcurrentQueue<Action> waiting = new ConcurrentQueue<Action>();

    public override void Post(SendOrPostCallback callback, object state) => waiting.Enqueue(() => callback(state));

    static void Main() {
        var game = new Game();
        SetSynchronizationContext(game);
        var seat = new Holoseat {
            url = Environment.GetEnvironmentVariable("SEAT_URL"),
            profile = Environment.GetEnvironmentVariable("SEAT_PROFILE"),
        };
        typeof(Holoseat).GetMethod("OnEnable", BindingFlags.Instance | BindingFlags.NonPublic).Invoke(seat, null);
        for (var shown = ""; ; Thread.Sleep(30)) {
            Action next;
            while (game.waiting.TryDequeue(out next)) next();
            var state = $"seat {seat.connected} {seat.cadence}";
            if (state != shown) Console.Error.WriteLine(shown = state);
        }
    }
}
