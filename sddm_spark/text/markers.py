"""What gives a language away: its commonest function words, or its script.

A function word that is also an English subject, such as German "die" or Spanish "son", is not listed. Where two
languages tie, the one that is listed first wins.
"""

_WORDS = {
    "en": "the of and to in is that for with this from by have be as it was are were which they their we you he she "
    "would his our on at an has what how about after",
    "es": "el la de en y los las del que por para con una un como más pero sus su se al es lo este esta sobre también "
    "desde muy hay fue",
    "fr": "le la de et les des du une un en dans qui que sur avec est pas au aux ce cette il elle nous vous sont été "
    "à ne se je mais très ont",
    "de": "der das und ist nicht mit von für auf dem ein eine einer sich auch wird werden sind aber oder dass in zu im "
    "ich sie es des nach bei wie wir zum zur",
    "pt": "o os de do da dos das em que e não uma um com para por no na nos ao à é foi são mais como mas seu sua pelo "
    "pela se também",
    "it": "il la di e che del della dei delle un una per con non è sono gli le nel nella al alla si da anche più ma "
    "questo questa in lo",
    "nl": "de het een en van dat is niet op te voor zijn er aan ook als maar bij naar uit wordt worden ik je deze "
    "heeft in om dit",
    "ru": "и в не на что с по это как он она они из к но от для был была было его мы вы также или уже только при",
    "tr": "ve bir bu için ile da de çok daha olarak olan gibi ama en ne kadar sonra değil ise şu mi ki veya ancak göre "
    "icin",
    "pl": "i w nie na się z że jest jak po od dla przez oraz ale są tak jego już czy tym być który które tylko",
    "id": "yang dan di dengan untuk dari ini itu tidak dalam pada akan ke juga adalah oleh ada karena bisa saya mereka "
    "sudah atau telah",
    "sv": "och att det som är på för av med inte den till har ett om jag från också men var sig eller när efter i en",
    "da": "og at det som er på af med ikke den til har et om jeg fra også der sig eller efter blev hvad meget nogle i "
    "en for de",
    "no": "og at det som er på av med ikke den til har et om jeg fra også å seg eller etter ble hva mye noen i en for "
    "de",
    "fi": "ja on ei että se oli ovat mutta myös kun hän tai niin kuin joka tämä sen ole mukaan sekä jos vain jo kanssa",
    "cs": "a se na je že v s z ve pro ale jako jsou byl také nebo který které jsem podle při jeho už být",
    "sk": "a sa na je že v s z vo ale ako sú bol aj alebo ktorý ktoré som podľa pri jeho už byť",
    "ro": "și şi de în la cu că nu pe din este pentru un o mai sunt fost ce să sau dar prin al lui",
    "hu": "a az és hogy nem egy is meg volt de csak már mint vagy ez még ki el azt szerint kell lesz",
    "uk": "і в не на що з та це як він вона вони із до але від для був була було його ми ви також або вже у є",
    "bg": "и в не на че с за да се от това като той тя те са е ще но който която във със беше",
    "ca": "el la de i els les del dels que per amb una un com més però és als aquest aquesta també molt va en",
    "hr": "i je u se na da za su od sa s koji koja što će kao ali nije iz bi ili biti prema kako",
    "sl": "in je v se na da za so od z s ki pa tudi bo kot ni iz bi ali lahko še že kar",
    "et": "ja on ei et oli ka kui aga või ning mis oma seda ta nii siis kes veel selle kuid",
    "lt": "ir kad su į iš yra buvo kaip tai ar nuo apie dėl jis savo tik taip bei kuris",
    "lv": "un ir ka ar uz no kas lai arī bet vai tas nav bija kā pēc viņš savu līdz",
    "vi": "và của là có không được trong cho các những một với này đã để người khi đến cũng",
    "tl": "ang ng sa na mga ay ito hindi siya niya kung ako mula nang naman lang din",
    "sw": "na ya wa kwa ni za katika la kuwa hiyo kama lakini cha hii huo yake baada kwamba",
    "af": "en van het nie is 'n vir dat op te word ook sy hulle aan om ek hy sal maar deur",
    "eu": "eta da ez du bat ere izan dira zen baina dute egin bere hau edo zuen ditu",
    "ga": "agus an na ar ag le go sé bhí tá ní sa atá leis ach don chun sin",
    "gl": "o a os de do da dos das en que e non unha un para por no na ao é foi máis como seu súa pola tamén xa coa",
    "la": "et in est non ut cum quod qui quae sed ex si enim esse sunt autem atque etiam nec",
    "eo": "la kaj de en estas al ne mi li ke por kun tiu sed estis kiu ili ankaŭ",
    "ar": "في من على إلى أن عن التي الذي مع هذا هذه ما لا كان بين بعد كما قد أو",
    "fa": "و در به از که این را با است برای آن یک خود تا بر هم شد می",
    "ur": "کے میں کی ہے اور سے کا کو نے پر کہ ہیں یہ بھی تھا لیے",
    "hi": "के में की है और से का को ने पर कि हैं यह भी था लिए एक नहीं",
    "mr": "आणि आहे या व हे ते आहेत नाही होते तर पण मध्ये त्या केली असे",
}
MARKERS = {code: frozenset(words.split()) for code, words in _WORDS.items()}

# Ranges of characters. Japanese is written with Chinese characters too.
_IDEOGRAPHS = ("\u4e00", "\u9fff")
SCRIPTS = {
    "zh": [_IDEOGRAPHS],
    "ja": [_IDEOGRAPHS, ("\u3041", "\u30ff")],
    "ko": [("\uac00", "\ud7a3")],
    "el": [("\u0386", "\u03ce")],
    "he": [("\u05d0", "\u05ea")],
    "hy": [("\u0531", "\u0587")],
    "bn": [("\u0980", "\u09ff")],
    "gu": [("\u0a80", "\u0aff")],
    "th": [("\u0e00", "\u0e7f")],
    "lo": [("\u0e80", "\u0eff")],
    "my": [("\u1000", "\u109f")],
    "km": [("\u1780", "\u17ff")],
}
