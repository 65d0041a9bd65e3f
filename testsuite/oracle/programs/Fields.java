package fields;

// race: fields.Base.inherited
// race: fields.Fields.counter
// race: fields.Fields.wide
// race: long[]
class Base { int inherited; }

class Fields extends Base {
    static int counter;
    double wide;
    int onlyRead = 1;
    int ofTwoObjects;

    public static void main(String[] args) {
        Fields shared = new Fields();
        long[] sameElement = new long[2];
        byte[] otherElement = new byte[2];
        for (int i = 0; i < 2; i++) {
            int index = i;
            new Thread(() -> {
                counter++;
                shared.wide += shared.onlyRead;
                shared.inherited = 1;
                new Fields().ofTwoObjects++;
                sameElement[1]++;
                otherElement[index]++;
            }).start();
        }
    }
}
